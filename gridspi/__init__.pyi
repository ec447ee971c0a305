# The public names. Editors read this file, and so does __init__.py.

from . import plot as plot
from .analysis.areas import area_statistics as area_statistics
from .analysis.change.period_comparison import compare_periods as compare_periods
from .analysis.change.trends import trend as trend
from .analysis.classes import classify as classify
from .analysis.detection_scores import detection_scores as detection_scores
from .analysis.events.listing import event_statistics as event_statistics
from .analysis.events.listing import events as events
from .analysis.events.return_periods import return_periods as return_periods
from .analysis.floods import flood_months as flood_months
from .analysis.outlook import outlook as outlook
from .bulletin.report import report as report
from .errors import DataWarning as DataWarning
from .errors import InputError as InputError
from .indices.evaporation.penman_monteith import penman_monteith as penman_monteith
from .indices.evaporation.pet import hargreaves as hargreaves
from .indices.evaporation.pet import thornthwaite as thornthwaite
from .indices.fitting.bootstrap import bootstrap as bootstrap
from .indices.fitting.fit import fit as fit
from .indices.fitting.fit import standardize as standardize
from .indices.fitting.goodness_of_fit import goodness_of_fit as goodness_of_fit
from .indices.jdi import jdi as jdi
from .indices.palmer import palmer as palmer
from .indices.ranked import deciles as deciles
from .indices.ranked import eddi as eddi
from .indices.ranked import percent_of_normal as percent_of_normal
from .indices.ranked import ssi as ssi
from .indices.rdi import rdi as rdi
from .indices.recovery import recovery as recovery
from .indices.spei import spei as spei
from .indices.spi import spi as spi
from .pipeline.fetch import fetch as fetch
from .pipeline.result import Result as Result
from .pipeline.result import open_result as open_result
from .pipeline.run import run as run
from .pipeline.updating.update import update as update
from .reading.climate import open_climate as open_climate
from .reading.gap_filling import fill_gaps as fill_gaps

__version__: str
