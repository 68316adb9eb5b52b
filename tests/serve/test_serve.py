"""`ramline serve` with a server of its own. Expected values follow from what is dropped."""

import json
import socket
from datetime import UTC, datetime, timedelta
from itertools import pairwise

from filelock import FileLock
from serve.harness import (
    RAMLINE,
    Api,
    ages,
    environment,
    finished,
    free_port,
    http,
    is_gone,
    started,
    steady,
    until,
)

from ramline import open_results


def manifests(out):
    return [json.loads(path.read_text()) for path in sorted(out.glob("runs/*/manifest.json"))]


def test_drops_are_published_through_a_kill_and_a_restart(tmp_path):
    drop, port = tmp_path / "drop", free_port()
    out = drop / "results"
    drop.mkdir()
    # A yearly schedule half a year away, so that no night falls within the test.
    cron = f"0 0 1 {(datetime.now().month + 5) % 12 + 1} *"
    command = [*RAMLINE, "serve", "--drop", drop, "--out", out, "--port", port, "--cron", cron]
    command += ["--settle-seconds", 1]
    env, api = environment(tmp_path / "home"), Api(f"http://127.0.0.1:{port}/api")
    (drop / "bad.csv").write_text("colour,taste\nred,sweet\n")
    for name in (".hidden.csv", "~$locked.csv"):
        (drop / name).write_text(steady("unwanted"))

    with started(command, env, tmp_path / "first.log") as serve:
        site = serve.printed(r"Latest report: (\S+)/\n")
        deployment = api.get("/deployments/name/" + serve.printed(r"Deployment: +(\S+),"))["id"]
        assert "<html" in http.get(serve.printed(r"Prefect UI: +(\S+)\n"), follow_redirects=True).text
        assert "No run is published yet" in http.get(site).text

        def ended(count):
            return serve.until(lambda: (runs := api.ended(deployment))[count - 1 :] and runs)[count - 1]

        # A bad file that was waiting at the start is reported.
        assert ended(1)["state_name"] == "Refused"
        assert "bad.csv" in ended(1)["state"]["message"]

        # Twenty files make one run, which the bad file does not fail. One rename drops them all.
        (tmp_path / "batch").mkdir()
        for number in range(19):
            (tmp_path / "batch" / f"part{number}.csv").write_text(steady("A"))
        (tmp_path / "batch" / "worn.csv").write_text(
            ages("worn", [2000 * (n / 60) ** 0.2 for n in range(1, 61)])
        )
        (tmp_path / "batch").rename(drop / "batch")
        run = ended(2)
        assert run["state_name"] == "Completed", run["state"]["message"]
        assert run["created_by"]["type"] == "AUTOMATION"
        (first,) = manifests(out)
        assert (len(first["inputs"]), sorted(first["units"])) == (20, ["A", "worn"])
        assert [file["name"] for file in first["refused"]] == ["bad.csv"]

        # The artifacts link to the report, which is served read-only.
        report = f"{site}/runs/{first['run_id']}/report/index.html"
        artifacts = api.post("/artifacts/filter", flow_runs={"id": {"any_": [run["id"]]}})
        assert any(report in str(artifact["data"]) for artifact in artifacts)
        assert "worn" in http.get(report).text
        assert first["run_id"] in http.get(site).text
        assert http.put(report, content="x").status_code == 501
        assert http.get(f"{site}/.lock").status_code == 404
        assert http.get(report, headers={"Host": "reports.example"}).status_code == 403

        # Holding the folder's lock keeps a run going, so that a file can be dropped during it.
        with FileLock(out / ".lock"):
            (drop / "second.csv").write_text(steady("B"))
            (running,) = serve.until(lambda: api.runs(deployment, "RUNNING"))
            logs = {"flow_run_id": {"any_": [running["id"]]}}
            serve.until(lambda: "Waiting for another run" in str(api.post("/logs/filter", logs=logs)))
            (drop / "third.csv").write_text(steady("C"))
            (drop / "worse.csv").write_text("nothing,useful\n1,2\n")
        serve.until(lambda: len(manifests(out)[-1]["refused"]) == 2 and "C" in manifests(out)[-1]["units"])
        assert sorted(manifests(out)[1]["units"]) == ["A", "B", "worn"]
        runs = [ended(number) for number in range(1, len(manifests(out)) + 2)]
        (partly,) = [run["state"]["message"] for run in runs if run["state_name"] == "PartlyPublished"]
        assert "worse.csv" in partly
        assert "bad.csv" not in partly
        assert all(earlier["end_time"] <= later["start_time"] for earlier, later in pairwise(runs))

        # Killed in mid-run, with its schedule paused and three nights missed, it leaves no process behind.
        with FileLock(out / ".lock"):
            (drop / "fourth.csv").write_text(steady("D"))
            (stuck,) = serve.until(lambda: api.runs(deployment, "RUNNING"))
            for days in (1, 2, 3):
                due = (datetime.now(UTC) - timedelta(days)).isoformat()
                state = {"type": "SCHEDULED", "state_details": {"scheduled_time": due}}
                api.post(f"/deployments/{deployment}/create_flow_run", state=state)
            api.post(f"/deployments/{deployment}/pause_deployment")
            children = serve.process.children(recursive=True)
            serve.process.kill()
            until(lambda: all(map(is_gone, children)))

    published = len(manifests(out))
    (drop / "fifth.csv").write_text(steady("E"))
    with started(command, env, tmp_path / "second.log") as serve:
        serve.printed(r"(Completed) .* Published")
        assert len(manifests(out)) == published + 1
        assert sorted(open_results(out).units) == ["A", "B", "C", "D", "E", "worn"]
        assert api.get(f"/flow_runs/{stuck['id']}")["state_name"] == "Crashed"
        assert [run["state_name"] for run in api.runs(deployment, "CANCELLED")].count("Skipped") >= 3
        registered = api.get(f"/deployments/{deployment}")
        assert not registered["paused"]
        assert [(each["active"], each["schedule"]["cron"]) for each in registered["schedules"]] == [
            (True, cron)
        ]

        # Each thing was told once, in all these runs.
        told = serve.until(lambda: api.events("ramline.unit.needs-attention"))
        assert [event["payload"]["report"] for event in told if event["payload"]["unit"] == "worn"] == [
            report
        ]
        refused = [event["resource"]["prefect.resource.name"] for event in api.events("ramline.file.refused")]
        assert sorted(refused) == ["bad.csv", "worse.csv"]

        children = serve.process.children(recursive=True)
        serve.process.terminate()
        assert serve.process.wait(120) == 0
        until(lambda: all(map(is_gone, children)))
        assert "Traceback" not in serve.output()


def test_what_cannot_work_is_refused_before_anything_starts(tmp_path):
    (tmp_path / "drop").mkdir()
    (tmp_path / "bad.toml").write_text("confidence = 7\n")
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = str(busy.getsockname()[1])
        cases = {
            "is not a folder": ["--drop", "absent", "--out", "out"],
            "confidence": ["--drop", "drop", "--out", "out", "--config", "bad.toml"],
            "Give two folders": ["--drop", "drop", "--out", "drop"],
            "'nightly' names no time": ["--drop", "drop", "--out", "out", "--cron", "nightly"],
            "'0 2 30 2 *' names no time": ["--drop", "drop", "--out", "out", "--cron", "0 2 30 2 *"],
            f"Port {port} cannot be used": ["--drop", "drop", "--out", "out"],
        }
        # One interpreter for all cases, since importing Prefect takes seconds.
        commands = [["serve", "--port", port, *arguments] for arguments in cases.values()]
        script = f"from ramline.cli import main\nfor each in {commands}: print(main(each))"
        result = finished([RAMLINE[0], "-c", script], environment(tmp_path / "home"), tmp_path)
    assert result.stdout.split() == ["2"] * len(cases), result.stderr
    assert [cause for cause in cases if cause not in result.stderr] == []
    assert not (tmp_path / "home" / "prefect.db").exists()
