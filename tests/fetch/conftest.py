"""A server on this machine that answers as the four providers document."""

import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

import numpy as np
import pandas as pd
import pvlib
import pytest

KEY, EMAIL = "k3yOfTheTestUser", "someone@example.org"


def sky(times):
    """A clear sky at 40° N, 5° E, at these moments."""
    height = pvlib.solarposition.ephemeris(times, 40, 5)["elevation"].clip(lower=0).to_numpy()
    sine = np.sin(np.radians(height))
    dni, dhi = 900 * sine**0.3, 110 * sine**0.6
    return pd.DataFrame({"ghi": dhi + dni * sine, "dhi": dhi, "dni": dni}, times).round(1)


def hours(first, last):
    return pd.date_range(first, f"{pd.Timestamp(last):%Y-%m-%d} 23:00", freq="h", tz="UTC")


def nasa_power(query):
    if query["start"] < "2001":
        return 422, {"header": "The POWER Hourly API failed", "messages": ["Data start in 2001."]}
    times = hours(query["start"], query["end"])
    data = sky(times + pd.Timedelta("30min")).set_axis(times.strftime("%Y%m%d%H"))
    data.columns = ["ALLSKY_SFC_SW_DWN", "ALLSKY_SFC_SW_DIFF", "ALLSKY_SFC_SW_DNI"]
    albedo = np.where(data.iloc[:, 0] > 0, 0.17, -999)
    data = data.assign(T2M=12.5, WS10M=3.0, RH2M=60.0, PS=98.2, ALLSKY_SRF_ALB=albedo)
    return 200, {
        "geometry": {"type": "Point", "coordinates": [5, 40, 250.0]},
        "properties": {"parameter": data[query["parameters"].split(",")].to_dict()},
        "header": {"fill_value": -999.0, "time_standard": query["time-standard"].upper()},
        "messages": [],
        "parameters": {},
        "times": {},
    }


def pvgis(query):
    first, last = int(query["startyear"]), int(query.get("endyear", 2006))
    if first < 2005:
        return 400, {"message": "startyear: enter an integer between 2005 and 2023", "status": 400}
    assert (query["angle"], query["usehorizon"], query["components"]) == ("0", "0", "1")
    data = sky(hours(f"{first}", f"{last}-12-31") + pd.Timedelta("10min"))
    columns = {"Gb(i)": data["ghi"] - data["dhi"], "Gd(i)": data["dhi"], "Gr(i)": 0.0}
    table = pd.DataFrame(columns).assign(time=data.index.strftime("%Y%m%d:%H%M"), T2m=12.5, Int=0)
    return 200, {
        "inputs": {"location": {"latitude": 40, "longitude": 5, "elevation": 250.0}},
        "outputs": {"hourly": table.assign(WS10m=3.0).to_dict("records")},
        "meta": {"inputs": {}},
    }


def cams(query):
    inputs = dict(pair.split("=") for pair in query["DataInputs"].split(";"))
    if unquote(inputs["username"]) != EMAIL:
        text = f"Please register {inputs['username']} at www.soda-pro.com"
        return 400, f"<ows:Exception><ows:ExceptionText>{text}</ows:ExceptionText></ows:Exception>"
    assert (query["Identifier"], inputs["time_ref"]) == ("get_cams_radiation", "UT")
    times = hours(inputs["date_begin"], inputs["date_end"])
    start, end = (each.strftime("%Y-%m-%dT%H:%M:%S.0") for each in (times, times + times.freq))
    rows = sky(times + pd.Timedelta("30min")).set_axis(start + "/" + end)
    return 200, (
        "# Latitude (positive North, ISO 19115): 40.0000\n"
        "# Longitude (positive East, ISO 19115): 5.0000\n# Altitude (m): 250.00\n"
        "# Summarization (integration) period: 0 year 0 month 0 day 1 h 0 min 0 s\n"
        f"# Observation period;GHI;DHI;BNI\n{rows.to_csv(sep=';', header=False)}"
    )


def nsrdb(query):
    if query["api_key"] != KEY:
        return 403, {"error": {"code": "API_KEY_INVALID", "message": f"{query['api_key']} is bad"}}
    if not "1998" <= query["names"] <= "2020":
        return 400, {"inputs": {"query": query}, "errors": ["Invalid value(s) for names"]}
    local = hours(query["names"], f"{query['names']}-12-31") + pd.Timedelta("30min")
    dates = {
        name: getattr(local, name.lower()) for name in ["Year", "Month", "Day", "Hour", "Minute"]
    }
    data = sky(local - pd.Timedelta("1h")).rename(columns=str.upper).reset_index(drop=True)
    table = pd.DataFrame(dates).join(data).assign(Temperature=12.5, Pressure=982)
    return 200, (
        "Source,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\nNSRDB,40.01,5.02,1,250,1\n"
        + table.to_csv(index=False, lineterminator="\n")
    )


ENDPOINTS = {
    "/api/temporal/hourly/point": nasa_power,
    "/api/seriescalc": pvgis,
    "/service/wps": cams,
    "/api/nsrdb/v2/solar/nsrdb-GOES-aggregated-v4-0-0-download.csv": nsrdb,
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        self.server.paths.append(url.path)
        planned = self.server.planned
        status, body, *headers = (
            planned.pop(0) if planned else ENDPOINTS[url.path](dict(parse_qsl(url.query)))
        )
        content = (body if isinstance(body, str) else json.dumps(body)).encode()
        self.send_response(status)
        for name, value in ({"Content-Length": len(content)} | dict(*headers)).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch):
    """The only address that a test can look up. ``planned`` answers go before the usual ones."""
    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.planned, server.paths, server.waits = [], [], []
    look_up = socket.getaddrinfo

    def only_the_mock(host, port, *rest):
        if (host, port) != server.server_address:
            pytest.fail(f"A test tried to reach {host}.")
        return look_up(host, port, *rest)

    monkeypatch.setattr(socket, "getaddrinfo", only_the_mock)
    monkeypatch.setattr("time.sleep", server.waits.append)
    settings = {"FETCH_URL": f"http://127.0.0.1:{server.server_port}", "API_KEY": KEY}
    for name, value in (settings | {"EMAIL": EMAIL}).items():
        monkeypatch.setenv(f"DIFUSA_{name}", value)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()
