"""Large answers, joins and plans: what they cost must follow their size."""
import os
import resource
import socket
import subprocess
import sys

from support import Case

# It runs in a network namespace of its own, with two interfaces. Each has a station that sends to the same group.
TWO_INTERFACES = """
import json, subprocess, sys
station, listener, group = sys.argv[1:]
for number in "12":
    for words in (f"link add a{number} type veth peer name b{number}", f"link set a{number} up", f"link set b{number} up",
                  f"address add 192.0.2.{number}/32 dev a{number}", f"address add 2001:db8::{number}/128 dev a{number} nodad",
                  f"address add fe80::{number}/64 dev a{number} nodad"):
        subprocess.run(["ip", *words.split()], check=True)
url = f"osc.udp://{group}:7700"
others = [subprocess.Popen([station, "a.csv", "--name", name, "--to", url, "--interface", name, "--rate", rate])
          for name, rate in (("a1", "2e6"), ("a2", "4e4"))]
others.append(subprocess.Popen([listener, "--from", url, "--interface", "a1", "--knn", "1", "--x", "0", "--y", "0", "--follow"],
                               stdout=subprocess.DEVNULL))
try:
    for _ in range(4):
        shown = subprocess.check_output([listener, "--from", url, "--interface", "a2", "--inspect", "--json", "--timeout", "9"])
        print(json.loads(shown)["name"])
finally:
    for process in others:
        process.kill()
"""


class Scale(Case):
    def seconds_of(self, *words):
        """The processor's time, which other tests running meanwhile change little."""
        before = os.times().children_user
        answer = self.answer(*words)
        return answer, os.times().children_user - before

    def test_a_join_along_x_costs_what_one_along_y_does(self):
        seconds = []
        for row in ("{0},{1},0\n", "{0},0,{1}\n"):
            self.write("a.csv", "id,x,y\n" + "".join(row.format(i, 10 * i) for i in range(30000)))
            self.call("station", "a.csv --cycles 9 --to a.air")
            answer, taken = self.seconds_of("--from a.air --join a.air --within 12")
            self.assertEqual(sum(len(result["partners"]) for result in answer["results"]), 3 * 30000 - 2)
            seconds.append(taken)
        self.assertLess(seconds[0], 5 * seconds[1] + 0.5)

    def test_room_follows_the_records_where_memory_is_limited(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_AS, (250000 << 10,) * 2)

        if subprocess.run(self.command("listen", ["--version"]), preexec_fn=limit, capture_output=True).returncode:
            self.skipTest("a sanitised build cannot start in limited memory")
        self.points("a.csv", 200000)
        self.call("station", "a.csv --cycles 2 --to a.air")
        for more in ("", "--follow --answers 2"):
            for answer in self.answers("--from a.air --bbox 0,0,10000,10000", more, preexec_fn=limit):
                self.assertEqual([answer["status"], len(answer["results"])], ["AIRDEX_OK", 200000])

    def test_the_area_plan_hears_no_more_than_the_site_plan_where_detail_cannot_pay(self):
        for count in (2000, 6000):
            self.points("a.csv", count)
            self.call("station", "a.csv --cycles 20 --area 0,0,7000,10000 --unknown 3500,4000,5500,6000 --to west.air")
            self.call("station", "a.csv --cycles 20 --area 3000,0,10000,10000 --to east.air")
            for box in ("1000,1000,9000,9000", "0,0,10000,10000", "2500,3000,6000,9000"):
                area, site = [self.answer("--from west.air --from east.air --bbox", box, "--plan", plan) for plan in ("area", "site")]
                self.assertTrue(area["complete"])
                self.assertLessEqual(area["tuning"], site["tuning"])

    def test_a_group_is_heard_on_its_own_interface_only(self):
        self.need("ip")
        if subprocess.run([self.need("unshare"), "-rn", "true"], capture_output=True).returncode:
            self.skipTest("network namespaces cannot be made here")
        self.points("a.csv", 20)
        self.write("two.py", TWO_INTERFACES)
        programs = self.command("station", []) + self.command("listen", [])
        for group in ["239.77.0.1"] + ["[ff05::77]", "[ff02::77]"] * (socket.has_ipv6 and os.path.exists("/proc/net/if_inet6")):
            self.assertEqual(self.call(self.need("unshare"), "-rn", sys.executable, "two.py", *programs, group).stdout.split(), [b"a2"] * 4, group)

    def test_text_that_reorders_a_line_is_escaped(self):
        self.write("a.csv", "id,x,y,note\na\u202eb,1,1,\u2066c\u2028\u00e9\u4e2d\n")
        self.call("station", "a.csv --to a.air")
        self.assertRegex(self.call("listen", "--from a.air --bbox 0,0,9,9").stdout.decode(), r"a\\u202eb .*note=\\u2066c\\u2028\u00e9\u4e2d")
        self.assertEqual(self.answer("--from a.air --bbox 0,0,9,9")["results"][0]["id"], "a\u202eb")

    def test_questions_about_objects_at_one_point_take_about_linear_time(self):
        for question in ("--past 60 --knn 3", "--likely 0.01", "--past 60 --knn 1 --timeline"):
            seconds = []
            for count in (20000, 80000):
                self.write("a.csv", "id,time,x,y,sure\nfirst,1700000000,9000,9000,1\n" + "".join(f"{i},1700000090,5,5,0.01\n" for i in range(count)))
                self.call("station", "a.csv --index motion --trail 60 --begin 1700000090 --confidence-column sure --cycles 2 --to a.air")
                seconds.append(self.seconds_of("--from a.air --x 0 --y 0", question)[1])
            self.assertLess(seconds[1], 8 * seconds[0] + 0.3, question)
