"""`slm live`."""

from contextlib import closing
from dataclasses import replace
from functools import partial

import typer

from slm.cli import device_options, event_options, options
from slm.cli import live_options as live
from slm.errors import UsageError

EXAMPLES = """
slm live --calibration mic.toml
slm live --full-scale 130 --web --limit "LAeq,15min>100"
slm live --calibration mic.toml --dose niosh,osha-pel --duration 8h
slm live --device umik --interval 1min --log site.csv --rotate daily
slm live --calibration mic.toml --record clips --threshold 70
"""

_PORT = 8765


def command(
    device: device_options.Device = None,
    rate: device_options.Rate = None,
    duration: live.Duration = None,
    full_scale: options.FullScale = None,
    calibration: options.CalibrationFile = None,
    channel: options.Channel = None,
    metrics: options.Metrics = None,
    bands: options.Bands = None,
    band_metrics: options.BandMetrics = None,
    band_range: options.BandRange = None,
    interval: live.Interval = None,
    z_corner: options.ZCorner = None,
    limit: live.Limits = None,
    amber: live.Amber = 3.0,
    dose: live.Dose = None,
    shift: live.Shift = "8h",
    show: live.Show = "LAF",
    windows: live.Windows = "1min,15min,60min",
    web: live.Web = False,
    web_host: live.WebHost = None,
    web_port: live.WebPort = None,
    web_token: live.WebToken = None,
    output_format: live.FormatOption = live.Format.TABLE,
    log: options.Log = None,
    rotate: live.Rotate = None,
    overwrite: options.Overwrite = False,
    tz: live.Zone = None,
    record: live.Record = None,
    pre_roll: event_options.PreRoll = "5s",
    post_roll: event_options.PostRoll = "5s",
    threshold: event_options.Threshold = None,
    above: event_options.Above = None,
    hysteresis: event_options.Hysteresis = None,
    min_duration: event_options.MinDuration = None,
    merge_gap: event_options.MergeGap = None,
) -> None:
    """Measure a microphone or an audio interface as the sound happens.

    On a terminal, [bold]p[/bold] pauses, [bold]r[/bold] resets, [bold]m[/bold] marks a moment and
    [bold]q[/bold] quits. Otherwise there is a line for each interval. A device that is unplugged
    is waited for, and the time without it is a gap. Without a calibration, levels are in dBFS.
    """
    from slm.cli.live_run import run_session
    from slm.io.devices import Input
    from slm.io.full_scale import CalibrationChoice
    from slm.live.clips import ClipRule
    from slm.live.logs import Logs, check_log
    from slm.live.measurement import Plan, choose_zone
    from slm.live.session import Session
    from slm.meter.settings import Setup
    from slm.views.live.access import Access
    from slm.views.live.terminal import has_screen

    web = web or web_host is not None or web_port is not None
    screen = output_format is live.Format.TABLE and has_screen()
    needs_intervals = log or not (screen or output_format is live.Format.JSON)
    settings = options.meter_settings(
        metrics=metrics,
        bands=bands,
        band_metrics=band_metrics,
        band_range=band_range,
        interval="1s" if interval is None and needs_intervals else interval,
        z_corner=z_corner,
    )
    chosen = CalibrationChoice.of(full_scale, calibration).resolve(channel or 1)
    watched = live.watchlist(
        chosen,
        show=show,
        windows=windows,
        limits=limit or [],
        amber_db=amber,
        dose=dose,
        shift=shift,
    )
    if not (screen or web):
        watched = replace(watched, windows_s=(), spectrum=False)
    clips = None
    if threshold is not None or above is not None:
        live.need_calibration(chosen, "--threshold", threshold or 0)
        events = event_options.event_rule(
            threshold=threshold,
            above=above,
            hysteresis=hysteresis,
            min_duration=min_duration,
            merge_gap=merge_gap,
        )
        rolls = (
            options.parse_duration(pre_roll, "--pre-roll"),
            options.parse_duration(post_roll, "--post-roll"),
        )
        clips = ClipRule(events, *rolls)
    elif (hysteresis, min_duration, merge_gap) != (None, None, None):
        raise UsageError("Say what an event is: add --threshold or --above.")
    plan = Plan(
        choose_zone(tz),
        None if duration is None else options.parse_duration(duration, "--duration"),
        watched if watched.spectrum or watched.limits or watched.dose_rules else None,
        record,
        clips,
    )
    access = Access.of("127.0.0.1" if web_host is None else web_host, web_token) if web else None
    open_logs = None
    if log:
        check_log(log, overwrite=overwrite, daily=bool(rotate))
        open_logs = partial(Logs, log, settings, overwrite=overwrite, daily=bool(rotate))
    elif rotate:
        raise UsageError("--rotate needs a log; add, say, --log site.csv.")

    with closing(Input(device, rate, channel or 1)) as source:
        status = run_session(
            Session(source, Setup(source.sample_rate, settings, chosen), plan),
            output_format,
            screen=screen,
            open_logs=open_logs,
            web=(access, _PORT if web_port is None else web_port) if access else None,
        )
    raise typer.Exit(status)
