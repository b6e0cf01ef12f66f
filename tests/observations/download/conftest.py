"""A stand-in for all the services, on loopback, with synthetic records in NOAA's layouts."""

import gzip
import threading
from collections import Counter, defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pandas as pd
import pytest

from zoning.observations.download import cache

GSOD_HEADER = (
    '"STATION","DATE","LATITUDE","LONGITUDE","ELEVATION","NAME","TEMP","WDSP","MXSPD","GUST","SNDP"\n'
)
GHCNH_HEADER = "GHCN_ID,LATITUDE,LONGITUDE,ELEVATION,STATE,NAME,GSN,(US)HCN_(US)CRN,WMO_ID,ICAO,ISO_CODE\n"
SSOD = "/oa/synoptic-summary-of-the-day/v2/access/by-year"
SSOD_HEADER = "STATION,Station_name,DATE,mean_temperature,max_wind_speed,max_wind_gust,snow_depth\n"


class Noaa(ThreadingHTTPServer):
    """`faults[path]` lists what goes wrong on the next requests: a status, or a word that `Handler` knows."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.files, self.faults, self.asked = defaultdict(bytes), defaultdict(list), []
        self.redirects, self.sent, self.tile = {}, Counter(), lambda path: None
        self.files["/pub/data/noaa/isd-history.csv"] = (
            b'"USAF","WBAN","STATION NAME","CTRY","STATE","ICAO","LAT","LON","ELEV(M)","BEGIN","END"\n'
            b'"007018","99999","NOWHERE","","","","+00.000","+000.000","+7018.0","19500309","20230730"\n'
            b'"008268","99999","UNPLACED","","","","","","","19500309","20230730"\n'
        )

    def add_snow(self, wmo, latitude, longitude, first, last, depth_mm=lambda days: days.day * 10):
        station, folder = f"BOM000{wmo}", "/pub/data/ghcn/daily"
        place = f"{station} {latitude:8.4f} {longitude:9.4f}"
        self.files[f"{folder}/ghcnd-stations.txt"] += f"{place}  150.0    SYNTHETIC {wmo}\n".encode()
        self.files[f"{folder}/ghcnd-inventory.txt"] += f"{place} SNWD {first} {last}\n".encode()
        days = pd.date_range(f"{first}-01-01", f"{last}-12-31", freq="5D")
        lines = (
            f"{station},{day},SNWD,{depth:.0f},,,r,\n{station},{day},PRCP,3,,,r,\n"
            for day, depth in zip(days.strftime("%Y%m%d"), depth_mm(days), strict=True)
        )
        self.files[f"{folder}/by_station/{station}.csv.gz"] = gzip.compress("".join(lines).encode())

    def add_wind(self, wmo, latitude, longitude, first, last, knots=lambda days: days.day, icao=""):
        self.files["/pub/data/noaa/isd-history.csv"] += (
            f'"{wmo}0","99999","SYNTHETIC {wmo}","BO","","{icao}","{latitude:+07.3f}","{longitude:+08.3f}",'
            f'"+0150.0","{first}0101","{last}1231"\n'
        ).encode()
        days = pd.date_range(f"{first}-01-01", f"{last}-12-31", freq="5D")
        days = days[days < "2025-08-25"]
        for day, speed in zip(np.datetime_as_string(days, "D"), knots(days), strict=True):
            path = f"/data/global-summary-of-the-day/access/{day[:4]}/{wmo}099999.csv"
            self.files.setdefault(path, GSOD_HEADER.encode())
            self.files[path] += (
                f'"{wmo}099999","{day}","{latitude}","{longitude}","150.0","SYNTHETIC {wmo}, BO","  40.0",'
                f'"  3.0","{speed:5.1f}","999.9","999.9"\n'
            ).encode()

    def add_ssod(
        self, station, latitude, longitude, first, last, speed=lambda days: days.day, wmo="", icao=""
    ):
        listing = "/oa/global-historical-climatology-network/hourly/doc/ghcnh-station-list.csv"
        self.files.setdefault(listing, GHCNH_HEADER.encode())
        self.files[listing] += (
            f"{station},{latitude},{longitude},150.0,,SYNTHETIC,,,{wmo},{icao},BY\n".encode()
        )
        days = pd.date_range(f"{first}-01-01", f"{last}-12-31", freq="5D")
        for day, value in zip(np.datetime_as_string(days, "D"), speed(days), strict=True):
            path = f"{SSOD}/{day[:4]}/csv/SSOD_{station}_{day[:4]}.csv"
            self.files.setdefault(path, SSOD_HEADER.encode())
            self.files[path] += f"{station},SYNTHETIC,{day},4.0,{value:.1f},-9999.9,-9999.9\n".encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.asked.append(self.path)
        if self.path not in server.files and self.path.endswith(".tif") and (tile := server.tile(self.path)):
            server.files[self.path] = tile
        body, faults = server.files.get(self.path), server.faults[self.path]
        fault = faults.pop(0) if faults else None
        if fault == "hang up":
            return
        status, headers = 404 if body is None else 200, {"Retry-After": "7"} if fault == 429 else {}
        body = b"<html>Down for maintenance</html>" if fault == "page" else body or b""
        if self.path in server.redirects:
            status, headers = 302, {"Location": server.redirects[self.path]}
        elif status == 200 and "Range" in self.headers and fault not in ("page", "no ranges"):
            first, last = map(int, self.headers["Range"].removeprefix("bytes=").split("-"))
            status, headers["Content-Range"] = 206, f"bytes {first}-{min(last, len(body) - 1)}/{len(body)}"
            body = body[first : last + 1]
        self.send_response(fault if isinstance(fault, int) else status)
        if fault != "cut, of unstated length":
            headers["Content-Length"] = str(len(body))
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        server.sent[self.path] += len(body)
        self.wfile.write(body[:-9] if str(fault).startswith("cut") else body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def noaa(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(cache, "WAITS_S", (0, 0))
    server = Noaa()
    thread = threading.Thread(target=server.serve_forever, args=(0.01,))
    thread.start()
    yield server
    server.shutdown()
    server.server_close()
    thread.join()
