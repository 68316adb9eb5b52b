"""The last stage: the run, its report and its artifacts."""

from prefect.utilities.annotations import quote

from ramline.analysis.results import Results
from ramline.flows.fanout import Fanout, announce
from ramline.store import Manifest, ResultsFolder
from ramline.tasks.publish import publish


def publish_run(
    fanout: Fanout, folder: ResultsFolder, manifest: Manifest, results: Results, folder_url: str | None
) -> None:
    """`folder_url` is where a browser finds the results folder, if it is served."""
    announce("Publishing")
    fanout.submit(
        publish, "publish", folder=folder, manifest=quote(manifest), results=quote(results)
    ).result()
