"""The gridspi command. It calls the public functions, which load late, so --help is instant."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, cast

import typer

import gridspi

from ..choices import FetchSource
from ..errors import InputError, collect_warnings, listed
from ..pipeline.config.options import READING_KEYS
from ..pipeline.console import show
from .flags import RUN_FLAGS, UPDATE_FLAGS, given, with_flags
from .startup import collect_garbage_rarely, reuse_memory, spare_array_libraries

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

Inputs = Annotated[
    list[str] | None,
    typer.Argument(help="Files, folders or globs.", metavar="INPUT...", show_default=False),
]
ResultFolder = Annotated[Path, typer.Argument(help="A run's folder.", metavar="DIR")]
ConfigFile = Annotated[Path | None, typer.Option(help="A TOML file; flags override it.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace an existing result.")]
Language = Annotated[str, typer.Option(help="en, es, fr, ar, fa, or a language's file.")]
_MASTHEAD_KEYS = ("agency", "logo", "contact", "credit", "issued", "comment")


def _print_version(wanted: bool) -> None:
    if wanted:
        show(f"gridspi {gridspi.__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Drought indices and national drought maps from climate files as their providers ship them."""


@contextmanager
def _working() -> Iterator[None]:
    """Around a command's work, whose warnings are shown last."""
    spare_array_libraries()
    with collect_warnings() as warnings:
        yield
    for message in warnings:
        show(f"warning: {message}", stream="stderr")


def _run(**arguments: Any) -> None:
    with _working():
        show(gridspi.run(**arguments, progress=True).summary or "")


@app.command()
def demo(out: Annotated[Path, typer.Option(help="The result's folder.")] = Path("demo")) -> None:
    """Run on a generated 45-year cube over Iran, and write its bulletin."""
    from ..pipeline.demo import prepare_demo

    _run(**prepare_demo(out))
    report(out)


@app.command()
@with_flags("step", *READING_KEYS)
def inspect(inputs: Inputs = None, config: ConfigFile = None, **flags: Any) -> None:
    """Say what was recognised in the input, and how it will be converted."""
    from ..pipeline.config.loading import load_config
    from ..pipeline.inspection import inspection

    settings = load_config(config, given({"inputs": inputs, "out": ".", **flags}))
    with _working():
        show("\n".join(inspection(settings)))


@app.command()
@with_flags(*RUN_FLAGS)
def run(
    inputs: Inputs = None, config: ConfigFile = None, overwrite: Overwrite = False, **flags: Any
) -> None:
    """Compute drought indices, and write NetCDF and maps."""
    _run(inputs=inputs or None, config=config, overwrite=overwrite, **given(flags))


@app.command()
@with_flags(*UPDATE_FLAGS, shows_defaults=False)
def update(
    folder: ResultFolder,
    inputs: Inputs = None,
    force: Annotated[
        bool, typer.Option("--force", help="Take a gap, another source or a large revision.")
    ] = False,
    **flags: Any,
) -> None:
    """Add new months to a result, or revise some. With a source and no INPUT, it fetches them."""
    with _working():
        result = gridspi.update(folder, inputs or None, force=force, progress=True, **given(flags))
        show(result.summary or "")


@app.command()
@with_flags("country", "bbox", "years", "step", "pet", shows_defaults=False)
def fetch(
    source: Annotated[str, typer.Argument(help="era5, era5-land, chirps, seasonal or provinces.")],
    out: Annotated[Path, typer.Option(help="The folder for the files.", metavar="DIR")],
    start: Annotated[
        str | None, typer.Option(help="A forecast's first month, as 2025-10 (the latest).")
    ] = None,
    **flags: Any,
) -> None:
    """Download a place's climate, from 1981 unless told, or its forecast or provinces."""
    with _working():
        options = given(flags | {"start": start})
        paths = gridspi.fetch(cast(FetchSource, source), out, progress=True, **options)
        show(f"{out} holds {listed((path.name for path in paths), 60)}")


@app.command()
@with_flags(
    "out", "discharge_file", "discharge_missing", "return_periods", "baseline", "pet", *READING_KEYS
)
def floods(
    discharge: Annotated[str, typer.Option(help="The column of daily discharge.")],
    inputs: Inputs = None,
    overwrite: Overwrite = False,
    scales: Annotated[str, typer.Option(help="Months, from 1 to 72.")] = "1,2,3,6,12",
    **flags: Any,
) -> None:
    """Compare SPI with SPEI as alarms for a basin's floods."""
    run(inputs, None, overwrite, index="spi,spei", scales=scales, discharge=discharge, **flags)


@app.command("map")
@with_flags("scheme", "country", "region", "provinces", shows_defaults=False)
def draw_map(
    indices: Annotated[Path, typer.Argument(help="A run's folder, or its indices.nc.")],
    var: Annotated[
        str,
        typer.Option(help="As spei_12, pr_percent_3 or spi_12_slope; several make panels."),
    ],
    out: Annotated[Path, typer.Option(help="A .png, .svg, .pdf or .tif file.")],
    time: Annotated[str | None, typer.Option(help="Months, as 2005-09 (the latest).")] = None,
    classes: Annotated[bool, typer.Option("--classes", help="A GeoTIFF of classes.")] = False,
    language: Language = "en",
    **flags: Any,
) -> None:
    """Draw an index or a finding, or write it as a GeoTIFF."""
    with _working(), gridspi.open_result(indices) as result:
        result.map(var, time, out=out, classes=classes, language=language, **flags)
        show(f"Wrote   {out}")


@app.command()
@with_flags("scheme", "provinces", "name_field", *_MASTHEAD_KEYS, shows_defaults=False)
def report(
    folder: ResultFolder,
    time: Annotated[str | None, typer.Option(help="A month, as 2005-09 (the latest).")] = None,
    language: Language = "en",
    var: Annotated[
        str | None,
        typer.Option("--var", "--lead-index", help="The index that it leads with (spi_12)."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="An .html or .pdf file (DIR/bulletin.html).")
    ] = None,
    config: Annotated[
        Path | None, typer.Option(help="A TOML file with the bulletin's keys.")
    ] = None,
    **flags: Any,
) -> None:
    """Write the drought bulletin: one HTML file that needs no network, or a PDF."""
    from ..pipeline.config.loading import load_config

    if config is not None:
        settings = load_config(config, {"inputs": ".", "out": "."})
        flags = {key: getattr(settings, key) for key in _MASTHEAD_KEYS} | given(flags)
        var = var or settings.lead_index
    with _working():
        path = gridspi.report(folder, time=time, language=language, out=out, var=var, **flags)
        show(f"Wrote   {path}")


def main() -> None:
    """Exit with 2 for a user's mistake, and with 1 where the machine failed the run."""
    # A batch system asks with SIGTERM first; unwinding then stops any cluster that we started.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    collect_garbage_rarely()
    reuse_memory()
    try:
        app()
    except InputError as error:
        show(f"error: {error}", stream="stderr")
        sys.exit(2)
    except MemoryError:
        advice = "give the job more, or pass what it has as --memory"
        show(f"error: the memory ran out; {advice}", stream="stderr")
        sys.exit(1)
    except OSError as error:
        show(f"error: {error}; once that is mended, the same command resumes", stream="stderr")
        sys.exit(1)
