"""Making a run visible."""

from prefect import get_run_logger

from ramline.analysis.results import Results
from ramline.report import point_to_latest, store_assets, write_report
from ramline.store import Manifest, ResultsFolder, write_run
from ramline.tasks._task import task


@task
def publish(folder: ResultsFolder, manifest: Manifest, results: Results) -> None:
    """The run appears, report and all, in one rename."""
    store_assets(folder, manifest.method)
    with folder.sealing(folder.run(manifest.run_id), durable=True) as draft:
        write_run(draft, manifest, results)
        write_report(draft, folder, manifest, results)
    try:
        point_to_latest(folder, manifest.run_id)
    except OSError as error:
        get_run_logger().warning("The run is published, but index.html points to an older one: %s", error)
