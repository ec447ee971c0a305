"""The providers' services on loopback, with their protocols and their faults."""

import io
import json
import re
import threading
import zipfile
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import shapely
import xarray as xr
from rasterio.io import MemoryFile
from rasterio.transform import Affine

KEY = "0d5e-c0de-5ec2-e700"
FALSE_DROUGHT = pd.period_range("2022-09", "2024-02", freq="M")
# Penman-Monteith's inputs, with their names, values and units. The radiation is a day's.
STEADY = {
    "2m_dewpoint_temperature": ("d2m", 285.15, "K"),
    "surface_solar_radiation_downwards": ("ssrd", 17.28e6, "J m**-2"),
    "surface_pressure": ("sp", 85_000.0, "Pa"),
    "10m_wind_speed": ("si10", 5.0, "m s**-1"),
    "10m_u_component_of_wind": ("u10", 3.0, "m s**-1"),
    "10m_v_component_of_wind": ("v10", -4.0, "m s**-1"),
}


class Reply(NamedTuple):
    status: int = 200
    body: object = b""
    headers: tuple = ()


class Service:
    """`faults` are (pattern of "METHOD path", reply) pairs, each used once. None hangs up."""

    def __init__(self):
        self.calls, self.faults, self.bytes_sent = [], [], 0
        service = self

        class Handler(BaseHTTPRequestHandler):
            def answer(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                reply = service.reply(f"{self.command} {urlsplit(self.path).path}", self, body)
                if reply is None:
                    return
                content = reply.body
                content = content if isinstance(content, bytes) else json.dumps(content).encode()
                self.send_response(reply.status)
                for name, value in (*reply.headers, ("Content-Length", len(content))):
                    self.send_header(name, str(value))
                self.end_headers()
                if self.command != "HEAD":
                    service.bytes_sent += len(content)
                    self.wfile.write(content)

            do_GET = do_HEAD = do_POST = answer

            def log_message(self, *_):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server.server_port}"

    def reply(self, call, handler, body):
        self.calls.append(call)
        for fault in self.faults:
            if re.search(fault[0], call):
                self.faults.remove(fault)
                return fault[1]
        return self.route(call, handler.headers, body)

    def __enter__(self):
        threading.Thread(target=self.server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.server.shutdown()
        self.server.server_close()


def _noise(month, lat, lon, salt):
    """Between 0 and 1, and the same for a place and month whatever box it is asked in."""
    rng = np.random.default_rng([month.year, month.month, salt])
    regional, phase = rng.random(2)
    local = (1 + np.sin(3 * lat[:, None] + 2 * lon + 6.3 * phase)) / 2
    return 0.7 * regional + 0.3 * local


def rain(month, lat, lon):
    """The true rain, in mm."""
    season = 100 + 50 * np.cos(2 * np.pi * (month.month - 4) / 12)
    return season * (0.3 + 1.4 * _noise(month, lat, lon, 0))


def temperature(month, lat, lon):
    return 19 + np.cos(2 * np.pi * month.month / 12) + 2 * _noise(month, lat, lon, 1)


def share_of_month(days):
    """Rain falls more on some days than others, so that a day's shift shows."""
    weights = 1.0 + np.arange(days[0].days_in_month) % 4
    return weights[days.day - 1] / weights.sum()


def refusal(status, title, **fields):
    return Reply(status, {"type": title, "title": title, "status": status, **fields})


class Cds(Service):
    """Its two latest months are ERA5T's, and 2% wetter than they will be when they are final."""

    def __init__(self, last):
        super().__init__()
        self.last, self.listed = pd.Period(last, "M"), None
        self.limit, self.is_licensed, self.polls_to_finish = 10**6, True, 2
        self.jobs, self.last_day = [], 12

    def route(self, call, headers, body):
        path = call.partition(" ")[2]
        if match := re.fullmatch(r"/download/(\d+)", path):
            return Reply(body=self.jobs[int(match[1])]["file"])
        if path == "/api/catalogue/v1/messages":
            return Reply(body={"messages": []})
        if path.startswith("/api/catalogue/v1/collections/"):
            day = self.last_day if "daily" in path else 1
            end = f"{self.listed or self.last}-{day:02d}T00:00:00Z"
            interval = ["1950-01-01T00:00:00Z", end]
            return Reply(body={"extent": {"temporal": {"interval": [interval]}}})
        if (key := headers.get("PRIVATE-TOKEN")) != KEY:
            return refusal(401, "Authentication failed", detail=f"{key} is no valid token")
        if match := re.fullmatch(r"/api/retrieve/v1/processes/([\w-]+)/?(\w*)", path):
            if not match[2]:
                return Reply(body={"id": match[1]})
            return self._process(match[1], match[2], json.loads(body)["inputs"])
        match = re.fullmatch(r"/api/retrieve/v1/jobs/(\d+)/?(\w*)", path)
        if not match or int(match[1]) >= len(self.jobs):
            return refusal(404, "job not found")
        return self._job(int(match[1]), match[2])

    def _process(self, dataset, action, request):
        if action == "constraints":
            return Reply(body=self._seasonal_choices(request))
        cost = len(request["year"]) * len(request["month"]) * len(request["variable"])
        if action == "costing":
            return Reply(body={"id": "size", "cost": cost, "limit": self.limit})
        if cost > self.limit:
            return refusal(403, "cost limits exceeded", detail="Your request is too large")
        if not self.is_licensed:
            page = f"https://cds.example/datasets/{dataset}?tab=download#manage-licences"
            return refusal(403, "required licences not accepted", detail=f"Please visit {page}")
        months = pd.PeriodIndex(
            [f"{year}-{month}" for year in request["year"] for month in request["month"]], freq="M"
        )
        if months.max() > (self.last + 1 if "seasonal" in dataset else self.last):
            detail = "None of the data you have requested is available yet"
            return refusal(400, "invalid request", detail=detail)
        is_daily = "daily" in dataset
        if "seasonal" in dataset:
            file = self._seasonal(request, months)
        else:
            file = self._days(request, months) if is_daily else self._file(dataset, request, months)
        self.jobs.append({"request": request, "months": months, "file": file, "polls": 0})
        link = f"{self.url}/api/retrieve/v1/jobs/{len(self.jobs) - 1}"
        return Reply(201, {"status": "accepted", "links": [{"rel": "monitor", "href": link}]})

    def _job(self, number, part):
        job = self.jobs[number]
        if part == "results":
            href, size = f"{self.url}/download/{number}", len(job["file"])
            value = {"href": href, "file:size": size, "type": "application/zip"}
            return Reply(body={"asset": {"value": value}})
        job["polls"] += 1
        status = "accepted" if job["polls"] == 1 else "running"
        status = "successful" if job["polls"] > self.polls_to_finish else status
        links = [{"rel": "self", "href": f"{self.url}/api/retrieve/v1/jobs/{number}"}]
        return Reply(body={"status": status, "links": links, "metadata": {"log": []}})

    def _seasonal_choices(self, request):
        """System 5 ended in 2022. The latest start is the month after the latest reanalysis."""
        starts = pd.period_range("1981-01", self.last + 1, freq="M")
        starts = starts[starts.month == int(*request["month"])]
        years = [str(year) for year in starts.year if str(year) in request.get("year", [str(year)])]
        systems = ["5", "51"] if years and years[0] <= "2022" else ["51"]
        return {"system": systems if years else [], "year": years}

    def _seasonal(self, request, starts):
        """A model that is 40% too dry, and knows half of each month's anomaly."""
        north, west, south, east = request["area"]
        lat, lon = np.arange(north, south - 0.5, -1.0), np.arange(west, east + 0.5)
        leads = np.array(request["leadtime_month"], int)
        members = np.arange(51 if starts[0].year > 2016 else 25)

        def rate(month, member):
            amount = rain(month, lat, lon) + rain(month - 12 * (int(member) + 50), lat, lon)
            return 0.3 * amount / 1000 / 86400 / month.days_in_month

        rates = [[[rate(x + int(n) - 1, m) for n in leads] for x in starts] for m in members]
        coords = {"number": members, "forecast_reference_time": starts.to_timestamp()}
        coords |= {"forecastMonth": leads, "latitude": lat, "longitude": lon}
        values = (list(coords), np.array(rates, "f4"), {"units": "m s**-1"})
        return _netcdf(xr.Dataset({"tprate": values}, coords))

    def _days(self, request, months):
        """A statistic of one variable in one year, which does not say which statistic it is."""
        assert len(set(months.year)) == len(request["variable"]) == 1
        assert request["frequency"] == "1_hourly"
        north, west, south, east = request["area"]
        lat, lon = np.arange(north, south - 0.1, -0.25), np.arange(west, east + 0.1, 0.25)
        statistic, dates, maps = request["daily_statistic"], [], []
        for month in months:
            last = self.last_day if month == self.last else month.days_in_month
            days = pd.date_range(str(month), periods=last)
            days = days[days.strftime("%d").isin(request["day"])]
            dates += list(days)
            if steady := STEADY.get(request["variable"][0]):
                maps += [np.full((len(lat), len(lon)), steady[1])] * len(days)
            elif statistic == "daily_sum":
                maps += [x * rain(month, lat, lon) / 1000 for x in share_of_month(days)]
            else:
                kelvin = 273.15 + (5 if statistic == "daily_maximum" else -5)
                maps += [temperature(month, lat, lon) + kelvin] * len(days)
        name, units = ("tp", "m") if statistic == "daily_sum" else ("t2m", "K")
        name, units = steady[::2] if steady else (name, units)
        coords = {"valid_time": dates, "latitude": lat, "longitude": lon}
        values = (list(coords), np.array(maps, "f4"), {"units": units})
        return _netcdf(xr.Dataset({name: values}, coords | {"number": 0}))

    def _file(self, dataset, request, months):
        """NetCDF. Rain and temperature of ERA5 come apart in a ZIP, as their steps differ."""
        is_land = "land" in dataset
        north, west, south, east = request["area"]
        spacing = 0.1 if is_land else 0.25
        lat = np.arange(north, south - spacing / 2, -spacing)
        lon = np.arange(west, east + spacing / 2, spacing)
        is_by_hour = request["product_type"] == ["monthly_averaged_reanalysis_by_hour_of_day"]
        is_early = months > self.last - 2
        tp = np.array([rain(x, lat, lon) / 1000 / x.days_in_month for x in months])
        tp[is_early] *= 1.02
        if is_land and not is_by_hour:
            tp[months.isin(FALSE_DROUGHT)] *= 0.45
        # At midnight it is colder than the day's mean.
        t2m = np.array([temperature(x, lat, lon) for x in months]) + 273.15 - 5 * is_by_hour
        coords = {"valid_time": months.to_timestamp(), "latitude": lat, "longitude": lon}
        coords |= {"number": 0, "expver": ("valid_time", np.where(is_early, "0005", "0001"))}
        offered = {"total_precipitation": ("tp", tp, "m"), "2m_temperature": ("t2m", t2m, "K")}
        offered |= {key: (x[0], np.full(tp.shape, x[1]), x[2]) for key, x in STEADY.items()}
        if is_land and not is_by_hour:
            offered["surface_solar_radiation_downwards"][1][months.isin(FALSE_DROUGHT)] *= 0.45
        members = [
            xr.Dataset({name: (list(coords)[:3], values.astype("f4"), {"units": units})}, coords)
            for name, values, units in map(offered.get, request["variable"])
        ]
        assert not (is_land and "10m_wind_speed" in request["variable"])
        if is_land or len(members) == 1:
            return _netcdf(xr.merge(members, compat="equals"))
        amounts = [x for x in members if {"tp", "ssrd"} & set(x)]
        others = [x for x in members if not {"tp", "ssrd"} & set(x)]
        members = [xr.merge(group, compat="equals") for group in (amounts, others)]
        members[0]["valid_time"] = members[0].valid_time + np.timedelta64(6, "h")
        with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
            for step, member in zip(("avgad", "avgua"), members, strict=True):
                archive.writestr(f"data_stream-moda_stepType-{step}.nc", _netcdf(member))
        return file.getvalue()


def _netcdf(data):
    return bytes(data.to_netcdf(engine="scipy"))


@cache
def _global_image(month, box, factor):
    """CHIRPS's grid in tiles, with rain in one box. The sea is not declared as missing."""
    west, south, east, north = box
    rows = slice(round((60 - north) * 20), round((60 - south) * 20))
    columns = np.arange(round((west + 180) * 20), round((east + 180) * 20))
    lat, lon = 59.975 - np.arange(rows.start, rows.stop) / 20, columns / 20 - 179.975
    values = (factor * rain(month, lat, lon)).astype("f4")
    values[-1] = -9999
    grid = {"width": 7200, "height": 2400, "transform": Affine(0.05, 0, -180, 0, -0.05, 60)}
    layout = {"tiled": True, "compress": "deflate", "sparse_ok": True, "zlevel": 1}
    with MemoryFile() as file:
        with file.open(driver="GTiff", count=1, dtype="float32", **grid, **layout) as image:
            for part in filter(np.any, (columns < 7200, columns >= 7200)):
                first = columns[part][0] % 7200
                window = ((rows.start, rows.stop), (first, first + part.sum()))
                image.write(values[:, part], 1, window=window)
        # In place of the rest of the world, which nobody should download.
        return file.read() + bytes(2**18)


class Chirps(Service):
    """Months up to `last` are final, and so many `pentads` of the next are 10% drier."""

    def __init__(self, last, box):
        super().__init__()
        self.last, self.box, self.pentads = last, box, 6

    def route(self, call, headers, body):
        name = r"chirps-v3\.0\.(?P<year>\d{4})\.(?P<month>\d\d)"
        paths = (
            (rf" /monthly/global/cogs/{name}()\.cog$", 1),
            (rf" /prelim/monthly/global/tifs/{name}()\.tif$", 1),
            (rf" /dekads/global/tifs/{name}\.([1-3])\.tif$", 3),
            (rf" /pentads/global/cogs/{name}\.([1-6])\.cog$", 6),
            (rf" /prelim/pentads/global/tifs/{name}\.([1-6])\.tif$", 6),
        )
        matches = ((re.search(path, call), parts) for path, parts in paths)
        match, parts = next(((x, parts) for x, parts in matches if x), (None, 0))
        if match is None:
            return Reply(404)
        month, part = pd.Period(f"{match['year']}-{match['month']}", "M"), int(match[3] or 1)
        final = "/prelim/" not in call
        if (month, part) > ((self.last, parts) if final else (self.last + 1, self.pentads)):
            return Reply(404)
        days = pd.date_range(str(month), periods=month.days_in_month)
        in_part = np.minimum((days.day - 1) // (30 // parts), parts - 1) == part - 1
        share = share_of_month(days[in_part]).sum()
        image = _global_image(month, self.box, share * (1.0 if final else 0.9))
        if not (span := re.fullmatch(r"bytes=(\d+)-(\d+)", headers.get("Range", ""))):
            return Reply(body=image, headers=[("Accept-Ranges", "bytes")])
        first, last = int(span[1]), min(int(span[2]), len(image) - 1)
        extent = ("Content-Range", f"bytes {first}-{last}/{len(image)}")
        return Reply(206, image[first : last + 1], [extent])


class Boundaries(Service):
    """It knows Rwanda, as two provinces."""

    def route(self, call, headers, body):
        if call == "GET /RWA/ADM1/":
            about = {
                "boundaryYearRepresented": "2022",
                "boundarySource": "The National Institute",
                "boundaryLicense": "CC BY 4.0",
                "simplifiedGeometryGeoJSON": f"{self.url}/RWA.geojson",
            }
            return Reply(body=about)
        if call != "GET /RWA.geojson":
            return Reply(404)
        halves = {"Iburengerazuba": (28.8, -2.9, 30, -1), "Iburasirazuba": (30, -2.9, 31, -1)}
        features = [
            {
                "type": "Feature",
                "properties": {"shapeGroup": "RWA", "shapeName": name},
                "geometry": shapely.geometry.mapping(shapely.box(*box)),
            }
            for name, box in halves.items()
        ]
        return Reply(body={"type": "FeatureCollection", "features": features})
