"""`slm calibrate`."""

import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from slm.cli import calibrate_options as own
from slm.cli import console, device_options, options
from slm.errors import UsageError

if TYPE_CHECKING:
    from slm.calibrate.editing import Finding
    from slm.io.profile import ChannelProfile

EXAMPLES = """
slm calibrate calibration/calibrator.wav --level 94 -o mic.toml
slm calibrate --device UMIK --response 7001234.txt -o umik.toml
slm calibrate --sensitivity 50 --full-scale-voltage 2Vrms -o mic.toml
slm calibrate take.wav --reference LAeq=73.5 -o mic.toml
slm calibrate after.wav --check mic.toml --update
"""


def command(
    recording: Annotated[
        str | None,
        typer.Argument(metavar="[FILE]", help="A recording. Without one, a device is listened to."),
    ] = None,
    level: own.Level = None,
    frequency: own.Frequency = None,
    reference: own.Reference = None,
    sensitivity: own.Sensitivity = None,
    voltage: own.Voltage = None,
    full_scale: own.FullScale = None,
    response: own.Response = None,
    max_boost: own.MaxBoost = None,
    noise_floor: own.NoiseFloor = None,
    check: own.Check = None,
    max_drift: own.MaxDrift = None,
    channel: own.Channel = None,
    device: device_options.Device = None,
    rate: device_options.Rate = None,
    wait: own.Wait = "60s",
    output: own.Output = None,
    update: own.Update = False,
    overwrite: options.Overwrite = False,
    output_format: options.FormatOption = options.Format.TABLE,
) -> None:
    """Find what sound level a microphone's samples stand for, and save it as a profile.

    Use a calibrator, another meter's reading or data sheets. Then give the profile to other
    commands with --calibration. It holds only while the microphone and the gain stay the same.
    """
    from slm.calibrate.editing import DEFAULT_MAX_DRIFT_DB, Draft, cautions
    from slm.calibrate.job import Job
    from slm.io.output import check_output
    from slm.io.profile import read_profile, write_profile
    from slm.views.calibration import tone_status

    job = Job(
        recording=recording,
        channel=channel,
        level_db=level,
        frequency_hz=frequency,
        reference=reference,
        sensitivity=sensitivity,
        voltage=voltage,
        full_scale_db=full_scale,
        device=device,
        sample_rate=rate,
        wait_s=options.parse_duration(wait, "--wait"),
    )
    microphone = _microphone(response, max_boost, noise_floor)
    if check and (output or microphone or sensitivity is not None or full_scale is not None):
        raise UsageError(
            "--check takes only a calibrator or --reference. To keep it, add --update."
        )
    if max_drift is not None and not (check and math.isfinite(max_drift)):
        raise UsageError("--max-drift is a number of decibels, and goes with --check PROFILE.")
    if max_boost is not None and not (response or update):
        raise UsageError("--max-boost limits the correction of a response; add --response FILE.")
    if update and not (check or output):
        raise UsageError("--update needs the profile to change; name it with -o.")
    if output:
        inputs = [str(path) for path in (recording, response) if path]
        check_output(output, overwrite=overwrite or update, inputs=inputs)

    existing = check or (output if update else None)
    old = read_profile(existing) if existing else None
    draft = Draft(dict(old.channel) if old else {}, microphone)
    records = []
    if old and microphone and not job.methods:
        for number in [channel] if channel else list(old.channel):
            if old.of_channel(number).method == "reference" and response:
                console.warn("The response changes what the reference reads; repeat --reference.")
            draft.amend(number)
            records.append(_record(number, draft.tables[number], None))
    else:
        with tone_status() as show:
            findings = job.run(draft, console.warn, show)
        for number, finding in findings.items():
            drift = {}
            if check and old:
                old.of_channel(number)
                limit_db = DEFAULT_MAX_DRIFT_DB if max_drift is None else max_drift
                done = draft.check(number, finding, limit_db)
                drift = done.model_dump(include={"drift_db", "limit_db"}) | {"passed": done.passed}
                drift["reading_db"] = (finding.level_db or 0) + done.drift_db
            else:
                draft.calibrate(number, finding)
            records.append(_record(number, draft.tables[number], finding) | drift)

    if saved := output or (check if update else None):
        write_profile(draft.profile(), saved)
    _print(records, output_format)
    if not check:
        for caution in dict.fromkeys(
            c for r in records for c in cautions(draft.tables[r["channel"]])
        ):
            console.warn(caution)
        console.note(f"Wrote {saved}." if saved else "Nothing was saved; add -o mic.toml for that.")
    if not all(record.get("passed", True) for record in records):
        console.error(
            f"{check}: the drift is over the limit. Levels measured since are in doubt by that"
            " much; check the gain and the calibrator's level, then calibrate again."
        )
        raise typer.Exit(1)


def _microphone(
    response: Path | None, max_boost: float | None, noise_floor: float | None
) -> dict[str, Any]:
    """Return the keys of a profile that these options set."""
    from slm.io.response_file import read_response

    given: dict[str, Any] = {"max_boost_db": max_boost, "noise_floor_db": noise_floor}
    if response:
        file = read_response(response)
        given |= {"response": file.points, "response_source": response.name}
        if file.states_sensitivity:
            console.note(f"{response}: its sensitivity line depends on the gain, and is not used.")
    return {key: value for key, value in given.items() if value is not None}


def _record(channel: int, table: "ChannelProfile", finding: "Finding | None") -> dict[str, Any]:
    tone = finding.tone if finding else None
    return {
        "channel": channel,
        **table.model_dump(include={"full_scale_db", "method", "source", "created", "level_db"}),
        "tone_hz": tone and round(tone.frequency_hz, 2),
        "tone_dbfs": tone and round(tone.level_db, 3),
        "steady_from_s": tone and tone.start_s,
        "steady_to_s": tone and tone.end_s,
        "response": table.response and (table.response_source or "in the profile"),
        "noise_floor_db": table.noise_floor_db,
    }


def _print(records: list[dict[str, Any]], output_format: options.Format) -> None:
    from slm.io.output import write_csv, write_json
    from slm.views.calibration import show_calibrations

    if output_format is options.Format.JSON:
        write_json({"results": records}, sys.stdout)
    elif output_format is options.Format.CSV:
        write_csv(list(records[0]), (list(record.values()) for record in records), sys.stdout)
    else:
        show_calibrations(records)
    sys.stdout.flush()
