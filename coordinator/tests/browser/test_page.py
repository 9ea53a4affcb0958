"""Drives the live page and the HTML chart in Chromium, against a real coordinator and worker.

python test_page.py PATH_TO_SHOPFARM

With SHOPFARM_SCREENSHOTS set to a folder, it leaves a picture of each test's end there.
"""

import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
import unittest
import urllib.error
import urllib.request
from contextlib import ExitStack
from pathlib import Path

from playwright.sync_api import FilePayload, expect, sync_playwright

PUMP_SHOP = Path(__file__).resolve().parents[3] / "examples/pump-shop.json"
TOKEN = "a token for the test"
ORDERS = """Order;Step;Work Center;Processing Time;Release Date;Due Date;Qty
<b>rush</b>;10;Saw;0:30;03/04/2027 06:00;03/04/2027 08:00;1
<b>rush</b>;20;Oven;1:00;;;1
<img src=x onerror=alert(1)>;10;Saw;0:45;03/04/2027 06:00;03/04/2027 09:00;1
"""
IMPOSSIBLE = "job,machine,duration,deadline\nA,saw,7,13\nB,saw,7,13\nC,saw,2,60\n"
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""

shopfarm = ""


class PageTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls) -> None:
        cls.stack = ExitStack()
        cls.addClassCleanup(cls.stack.close)
        cls.folder = Path(cls.stack.enter_context(tempfile.TemporaryDirectory()))
        listen = ["--listen", "127.0.0.1:0", "--allow-host", "farm.test"]
        coordinator = cls.start("coordinator", *listen, "--data-dir", str(cls.folder / "data"))
        cls.url = coordinator.stdout.readline().split()[-1]
        cls.start("worker", "--coordinator", cls.url, "--threads", "1", "--name", "<i>w1</i>")
        playwright = cls.stack.enter_context(sync_playwright())
        cls.browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        cls.stack.callback(cls.browser.close)
        expect.set_options(timeout=60_000)

    @classmethod
    def start(cls, *arguments: str) -> "subprocess.Popen[str]":
        process = subprocess.Popen(
            [shopfarm, *arguments],
            env={**os.environ, "SHOPFARM_TOKEN": TOKEN},
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        cls.stack.enter_context(process)
        cls.stack.callback(process.kill)
        return process

    def setUp(self) -> None:
        self.page = self.browser.new_page(viewport={"width": 1400, "height": 900})
        self.page.set_default_timeout(60_000)
        self.addCleanup(self.page.close)
        self.faults: list[str] = []
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("request", lambda request: self.note_request(request.url))
        self.page.on("console", lambda message: self.note_message(message.text))
        self.chart = self.page.frame_locator("#chart")

    def tearDown(self) -> None:
        if folder := os.environ.get("SHOPFARM_SCREENSHOTS"):
            self.page.screenshot(path=Path(folder) / f"{self.id().split('.')[-1]}.png")
        self.assertEqual(self.faults, [])

    def note_request(self, url: str) -> None:
        if not url.startswith((self.url, self.folder.as_uri(), "blob:")):
            self.faults.append(f"loaded {url}")

    def note_message(self, text: str) -> None:
        if "Content Security Policy" in text:
            self.faults.append(text)

    def sign_in(self, token: str = TOKEN) -> None:
        self.page.goto(self.url)
        self.page.get_by_label("Token").fill(token)
        self.page.get_by_role("button", name="Sign in").click()
        expect(self.page.locator("#app" if token == TOKEN else "#sign-in-error")).to_be_visible()

    def expect_run(self, name: str, status: str) -> None:
        expect(self.page.locator("#run h2").first).to_have_text(f"{name} {status}")

    def status_of(self, path: str, method: str = "GET", **headers: str) -> int:
        request = urllib.request.Request(self.url + path, method=method, headers=headers)
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(request, timeout=60) as response:
                return int(response.status)
        except urllib.error.HTTPError as refusal:
            with refusal:
                return refusal.code

    def test_nothing_shows_without_the_token(self) -> None:
        self.sign_in()
        expect(self.page.locator("#workers")).to_contain_text("<i>w1</i>")
        self.page.get_by_role("button", name="Sign out").click()
        expect(self.page.get_by_label("Token")).to_be_visible()
        self.sign_in("a guess")
        self.assertNotIn("w1", self.page.content())

    def test_every_route_is_guarded(self) -> None:
        bearer = f"Bearer {TOKEN}"
        reads = ["/", "/metrics", "/api/farm", "/api/runs/r", "/api/runs/r/result/json"]
        writes = [("/api/runs", "POST"), ("/api/runs/r/cancel", "POST"), ("/api/runs/r", "DELETE")]
        for path, method in [(path, "GET") for path in reads] + writes:
            with self.subTest(path=path, method=method):
                self.assertEqual(self.status_of(path, method), 401)
                self.assertEqual(self.status_of(path, method, Host="other.test"), 403)
                foreign = {"Authorization": bearer, "Origin": "http://other.test"}
                self.assertEqual(self.status_of(path, method, **foreign), 403)
        self.assertEqual(self.status_of("/api/farm", Authorization=bearer, Host="farm.test"), 200)

    def test_a_dropped_table_becomes_a_chart_and_downloads(self) -> None:
        self.sign_in()
        self.page.evaluate(DROP, ["orders.csv", ORDERS])
        expect(self.page.locator("#submit-error")).to_contain_text("row 2, column E")
        self.page.get_by_label("Date order").select_option("dmy")
        self.page.get_by_role("button", name="Submit orders.csv again").click()
        self.expect_run("orders.csv", "feasible")
        expect(self.page.locator("#notes .warning")).to_contain_text("Qty")
        expect(self.page.locator("#strategies tbody tr").first).to_be_visible()
        self.chart.get_by_role("button", name="Jobs").click()
        expect(self.chart.locator("#Jobs .names")).to_contain_text("<b>rush</b>")
        expect(self.chart.locator("b, img")).to_have_count(0)

        problem = self.folder / "orders.csv"
        problem.write_text(ORDERS)
        for label in ["xlsx", "CSV", "JSON"]:
            with self.page.expect_download() as download:
                self.page.get_by_role("button", name=label, exact=True).click()
            check = [shopfarm, "check", problem, download.value.path(), "--date-order", "dmy"]
            subprocess.run(check, check=True, capture_output=True)

    def test_several_tables_are_one_problem_with_a_report(self) -> None:
        self.sign_in()
        tables = {
            "orders.csv": "Order,Product,Qty\nS1,Stool,3\n",
            "routing.csv": "Product,Step,Machine,Minutes\nStool,10,Saw,10\n",
        }
        files: list[FilePayload] = [
            {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
            for name, text in tables.items()
        ]
        self.page.locator("#file").set_input_files(files)
        expect(self.page.locator("#submit-error")).to_contain_text("--times per-piece")
        self.page.get_by_label("Times are").select_option("per-piece")
        self.page.get_by_role("button", name="Submit orders.csv and 1 more again").click()
        self.expect_run("orders.csv and 1 more", "feasible")
        expect(self.page.locator("#notes")).to_contain_text('"routing.csv": read as operations')
        expect(self.page.locator("#facts")).to_contain_text("Last end30")

    def test_a_conflict_is_marked_and_its_run_can_be_deleted(self) -> None:
        self.sign_in()
        week = {"name": "week.csv", "mimeType": "text/csv", "buffer": IMPOSSIBLE.encode()}
        self.page.locator("#file").set_input_files(week)
        self.expect_run("week.csv", "infeasible")
        expect(self.chart.locator("#verdict")).to_contain_text("Infeasible")
        expect(self.chart.locator("#Jobs .tag", has_text="conflict")).to_have_count(2)
        self.page.once("dialog", lambda dialog: dialog.accept())
        self.page.get_by_role("button", name="Delete").click()
        expect(self.page.locator("#runs")).not_to_contain_text("week.csv")

    def test_a_long_run_shows_load_and_a_forecast_until_cancelled(self) -> None:
        # No subset of these even lengths fills the odd gap before the fixed job, and sampling
        # cannot prove that.
        lengths = range(2, 26, 2)
        rows = [f"J{length},saw,{length},0,{sum(lengths) + 1}" for length in lengths]
        table = "\n".join(["job,machine,duration,release,deadline", "fixed,saw,1,77,78", *rows])
        self.sign_in()
        self.page.get_by_text("More options").click()
        self.page.get_by_label("Strategy").fill("dynamic")
        self.page.get_by_label("Time limit").select_option("600")
        self.page.evaluate(DROP, ["long.csv", table])
        self.expect_run("long.csv", "running")
        expect(self.page.locator("#thread-count")).to_have_text("1 of 1")
        expect(self.page.locator("#rate")).not_to_have_text("0")
        expect(self.page.locator("#outcome-key")).to_contain_text("dead end")
        expect(self.page.locator("#forecast")).to_contain_text("512 threads")
        self.page.get_by_role("button", name="Cancel run").click()
        self.expect_run("long.csv", "cancelled")
        expect(self.chart.locator("#verdict")).to_contain_text("Cancelled")
        expect(self.page.locator("#thread-count")).to_have_text("0 of 1")

    def test_an_open_run_shows_its_best_schedule_so_far(self) -> None:
        chance = random.Random(1)
        rows = [
            f"J{job},M{machine},{chance.randint(1, 99)}"
            for job in range(20)
            for machine in chance.sample(range(20), 20)
        ]
        problem = self.folder / "square.csv"
        problem.write_text("\n".join(["job,machine,duration", *rows]))
        goal = ["--minimize", "makespan", "--time-limit", "10m"]
        self.start("submit", str(problem), "--coordinator", self.url, *goal)
        self.sign_in()
        self.expect_run("square.csv", "running")
        expect(self.chart.locator("#verdict")).to_contain_text("The search goes on")
        expect(self.chart.locator("#Machines [data-job]")).to_have_count(400)
        expect(self.page.locator("#improvements .best circle").nth(1)).to_be_visible()
        if folder := os.environ.get("SHOPFARM_SCREENSHOTS"):
            self.page.screenshot(path=Path(folder) / "open.png")
        self.page.get_by_role("button", name="Cancel run").click()
        expect(self.page.locator("#downloads")).to_be_visible()
        expect(self.chart.locator("#verdict")).not_to_contain_text("The search goes on")

    def test_an_objective_is_chosen_and_its_improvements_are_plotted(self) -> None:
        self.sign_in()
        self.page.get_by_label("Minimise").select_option("late-jobs")
        self.page.get_by_label("Good enough at").fill("2h")
        self.page.locator("#file").set_input_files(PUMP_SHOP)
        expect(self.page.locator("#submit-error")).to_contain_text("not a number of jobs")
        self.page.get_by_label("Minimise").select_option("")
        self.page.get_by_label("Good enough at").fill("130")
        self.page.get_by_label("Patience").fill("50")
        self.page.locator("#again").click()
        self.expect_run("pump shop", "feasible")
        expect(self.page.locator("#notes")).to_contain_text("the objective is tardiness")
        expect(self.page.locator("#facts div").first).to_have_text("Tardiness130 min")
        expect(self.page.locator("#improvements .best title").last).to_contain_text("130 min after")
        expect(self.chart.locator("#Machines [data-job]").first).to_be_visible()

    def test_a_large_chart_zooms_and_draws_only_what_is_in_view(self) -> None:
        jobs = [
            {"operations": [{"machine": (job + step) % 100, "duration": 9} for step in range(100)]}
            for job in range(100)
        ]
        problem, chart = self.folder / "large.json", self.folder / "large.html"
        problem.write_text(json.dumps({"jobs": jobs}))
        solve = [shopfarm, "solve", problem, "--output", chart]
        subprocess.run(solve, check=True, capture_output=True)
        self.page.goto(chart.as_uri())
        bars = self.page.locator("#Machines [data-job]")
        self.assertEqual(bars.count(), 10_000)
        expect(bars.last).to_be_hidden()
        bars.first.click()
        expect(self.page.locator("#detail")).to_contain_text("on 0: 0 to 9")
        expect(self.page.locator("#Machines .followed")).to_have_count(100)
        for _ in range(3):
            self.page.get_by_label("Zoom in").click()
        expect(bars.first).to_be_hidden()
        self.page.locator("#Machines .scroll").evaluate("view => view.scrollTo(1e9, 1e9)")
        expect(bars.last.locator("text")).to_be_in_viewport()


if __name__ == "__main__":
    shopfarm = str(Path(sys.argv.pop(1)).resolve())
    unittest.main()
