"""The commands that read published runs: `show`, `runs` and `diff`."""

from typing import Annotated

from cyclopts import Parameter

from ramline.cli._terminal import DONE, Folder, Json, print_json, print_table, say

Run = Annotated[str | None, Parameter(help="A run's id or number. By default the latest.")]


def show(
    folder: Folder,
    /,
    *,
    run: Run = None,
    unit: Annotated[str | None, Parameter(help="Show this unit in full.")] = None,
    json: Json = False,
) -> int:
    """Show a published run, or one unit of it."""
    from ramline.cli._summary import print_results
    from ramline.store import ResultsFolder, load_run

    store = ResultsFolder.open(folder)
    print_results(load_run(store, store.manifest(run), unit), json, unit)
    return DONE


def runs(folder: Folder, /, *, json: Json = False) -> int:
    """List the published runs."""
    from ramline.store import ResultsFolder

    store = ResultsFolder.open(folder)
    listed = [
        {
            "run_id": manifest.run_id,
            "created": manifest.created.isoformat(),
            "as_of": manifest.as_of and manifest.as_of.isoformat(),
            "files": len(manifest.inputs),
            "units": len(manifest.units) + len(manifest.failed_units),
            "recomputed": len(manifest.recomputed),
            "failures": len(manifest.failures),
        }
        for manifest in map(store.manifest, store.run_ids())
    ]
    if json:
        print_json({"runs": listed})
    else:
        headers = ["Run", "Created", "As of", "Files", "Units", "Recomputed", "Failed"]
        print_table(
            headers, (["" if value is None else str(value) for value in run.values()] for run in listed)
        )
    return DONE


def diff(
    folder: Folder,
    before: Annotated[
        str | None, Parameter(help="A run's id or number. By default the one before AFTER.")
    ] = None,
    after: Run = None,
    /,
    *,
    json: Json = False,
) -> int:
    """Say what changed between two runs, and whether data, settings or method caused it."""
    from ramline.store import ResultsFolder, diff_runs

    found = diff_runs(ResultsFolder.open(folder), before, after)
    if json:
        print_json(found.model_dump(mode="json"))
        return DONE
    say(f"From run {found.before} to run {found.after}", style="bold")
    for line in found.causes:
        say(line)
    if found.units:
        rows = ([each.unit, ", ".join(each.causes), "\n".join(each.described())] for each in found.units)
        print_table(["Unit", "Cause", "What changed"], rows)
    else:
        say("No unit's results changed.")
    return DONE
