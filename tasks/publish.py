"""Making a run visible."""

from ramline.analysis.results import Results
from ramline.store import Manifest, ResultsFolder, write_run
from ramline.tasks._task import task


@task
def publish(folder: ResultsFolder, manifest: Manifest, results: Results) -> None:
    """The run appears, report and all, in one rename."""
    with folder.sealing(folder.run(manifest.run_id), durable=True) as draft:
        write_run(draft, manifest, results)
