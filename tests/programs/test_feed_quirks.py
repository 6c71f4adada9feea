"""What real services do that their usual examples do not show."""
import json
import time

from feeds import FeedCase
from support import metrics


def activity(lon, monitoring=None, journey=None, vehicle=None, valid_s=600):
    now, until = (time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(time.time() + s)) for s in (-20, valid_s))
    return (f"<VehicleActivity><RecordedAtTime>{now}</RecordedAtTime><ValidUntilTime>{until}</ValidUntilTime>" +
            f"<VehicleMonitoringRef>{monitoring}</VehicleMonitoringRef>" * bool(monitoring) + "<MonitoredVehicleJourney>" +
            f"<FramedVehicleJourneyRef><DatedVehicleJourneyRef>{journey}</DatedVehicleJourneyRef></FramedVehicleJourneyRef>" * bool(journey) +
            f"<OperatorRef>op</OperatorRef><VehicleLocation><Longitude>{lon}</Longitude><Latitude>50</Latitude></VehicleLocation>" +
            f"<VehicleRef>{vehicle}</VehicleRef>" * bool(vehicle) + "</MonitoredVehicleJourney></VehicleActivity>")


def siri(*parts):
    return f"<Siri><ServiceDelivery><VehicleMonitoringDelivery>{''.join(parts)}</VehicleMonitoringDelivery></ServiceDelivery></Siri>".encode()


def cancellation(monitoring, journey=None):
    framed = f"<VehicleJourneyRef><DatedVehicleJourneyRef>{journey}</DatedVehicleJourneyRef></VehicleJourneyRef>" * bool(journey)
    return f"<VehicleActivityCancellation><VehicleMonitoringRef>{monitoring}</VehicleMonitoringRef>{framed}</VehicleActivityCancellation>"


class Quirks(FeedCase):
    def test_siri_s_journeys_stay_apart_are_cancelled_and_expire(self):
        station = self.subscribed()
        for lon in 1, 5:
            station.tell("buses", siri(activity(lon, "line", "j1"), activity(2, "line", "j2"), activity(3, "m3", "j3", "bus3"),
                                       activity(4, "m4", None, "bus4"), activity(6, vehicle="old", valid_s=-10)))
            self.shows(station, {"line": (lon, 50), "j2": (2, 50), "bus3": (3, 50), "bus4": (4, 50)})
        station.tell("buses", siri(cancellation("line", "unknown"), cancellation("line", "j2"), cancellation("other", "j3"), cancellation("m4")))
        self.shows(station, {"line": (5, 50)})

    def test_clearing_a_retained_message_removes_its_topic_s_object(self):
        station = self.subscribed("--id-level 2")
        for name in "ab":
            station.tell(f"phones/{name}", {"lon": 1, "lat": 2})
        self.shows(station, {"a": (1, 2), "b": (1, 2)})
        self.call(self.need("mosquitto_pub"), f"-h 127.0.0.1 -p {station.broker_port} -t phones/a -r -n")
        self.shows(station, {"b": (1, 2)})
        self.assertEqual(metrics(station.http)['reports_total{outcome="malformed"}'], 0)

    def test_gbfs_s_stations_are_fetched_once_in_their_time_to_live_and_1_is_true(self):
        url, reply = self.serve(200)
        reply["body"] = {
            "/feed": json.dumps({"data": {"en": {"feeds": [{"name": f"station_{n}", "url": f"{url}/{n}"} for n in ("information", "status")]}}}),
            "/feed/information": json.dumps({"ttl": 86400, "data": {"stations": [{"station_id": n, "lon": 1, "lat": 2} for n in "ab"]}}),
            "/feed/status": json.dumps({"data": {"stations": [{"station_id": "a", "is_renting": 1}, {"station_id": "b", "is_renting": 0}]}})}
        station = self.polling(url, "--where is_renting!=false")
        self.shows(station, {"a": (1, 2)})
        reply["body"] = {**reply["body"], "/feed/information": "gone", "/feed/status": reply["body"]["/feed/status"].replace("0", "1")}
        self.shows(station, {"a": (1, 2), "b": (1, 2)})

    def test_the_speeds_and_courses_of_readsb_and_owntracks(self):
        for members, speed in ({"gs": 102.3, "calc_track": 40}, 52.6), ({"gs": 10, "true_heading": 40}, 5.1), ({"vel": 36, "cog": 40}, 10):
            result = self.read(json.dumps({"id": "a", "lon": 1, "lat": 2, "time": 1700000000, **members}), "--index motion")["a"]
            self.assertAlmostEqual(result["speed"], speed, delta=0.3)
            self.assertAlmostEqual(result["course"], 40, delta=1)

    def test_rows_as_arrays_get_a_hint_and_a_flattened_time_is_found(self):
        rows = json.dumps({"states": [["4b1816", 8.5, 47.5]]})
        self.assertIn("by its number", self.refused(rows))
        self.assertEqual(self.read_places(rows, "--list states --id-column 0 --lon-column 1 --lat-column 2"), {"4b1816": (8.5, 47.5)})
        self.assertEqual(self.read_places("vehicle.id,vehicle.timestamp,lon,lat\na,1700000000,1,2\na,1700000010,3,2\n"), {"a": (1, 2)})
