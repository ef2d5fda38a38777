"""The corner of every page that shows running work, cancels it, and hands over its result."""

import time
from itertools import count

import streamlit as st

from app.dashboard import launch, messages, navigation, widgets
from app.dashboard.jobs import Job
from app.dashboard.tab import Tab

LOOK_EVERY_S = 0.5
QUIET_COMPILING_S = 4  # Loading what was compiled earlier is not worth a word.


def show(tab: Tab, *, adding: bool) -> None:
    running = _running(tab)
    _turn_to_result(tab)
    in_middle = adding and tab.awaited  # That page has nothing else to show meanwhile.
    looks = count()

    @st.fragment(run_every=LOOK_EVERY_S if running else None)
    def tray() -> None:
        # The first look is part of drawing the page. Starting anew there would lose its click.
        if next(looks) and _running(tab) != running:
            st.rerun()  # The page itself may have news.
        jobs, compiling = tab.jobs.listed(), launch.current().compiler.job
        with st.container(key="awaited" if in_middle else "jobs", gap="xsmall"):
            for job in jobs:
                with st.container(key=f"job-{job.number}", border=True, gap="xsmall"):
                    (_under_way if job.running else _finished)(tab, job)
            slow = time.monotonic() - compiling.began > QUIET_COMPILING_S
            if compiling.running and slow and not any(job.running for job in jobs):
                with st.container(key="job-compiling", border=True):
                    st.progress(compiling.share, compiling.title)

    tray()


def _running(tab: Tab) -> dict[int, int]:
    """How many visits each running job has added."""
    jobs = (launch.current().compiler.job, *tab.jobs.listed())
    return {job.number: len(job.sessions) for job in jobs if job.running}


def _turn_to_result(tab: Tab) -> None:
    job = tab.awaited
    if job is None or job.running:
        return
    tab.awaited = None
    if job.problems or job.cancelled:
        return
    tab.jobs.dismiss(job)
    tab.tell(job.outcome)
    if len(job.sessions) > 1:
        navigation.go("patients")
    elif job.sessions and job.sessions[0] != navigation.number("session"):
        navigation.go("review", session=job.sessions[0])


def _under_way(tab: Tab, job: Job) -> None:
    with widgets.row(wrap=False):
        widgets.text(job.title, "strong")
        st.button(
            "Stopping" if job.cancelled else "Cancel",
            key=f"cancel-{job.number}",
            type="tertiary",
            disabled=job.cancelled,
            on_click=setattr,
            args=(job, "cancelled", True),
        )
    st.progress(job.share, messages.literal(job.step))


def _finished(tab: Tab, job: Job) -> None:
    with widgets.row(wrap=False):
        widgets.text(f"{job.title}: cancelled" if job.cancelled else job.title, "strong")
        close = st.button("Close", key=f"close-{job.number}", type="tertiary")
    if job.outcome:
        widgets.text(job.outcome)
    for problem in job.problems:
        st.error(messages.literal(messages.without_flags(problem)))
    if file := job.download:
        words = messages.literal(f"Download {file.file_name}")
        st.download_button(
            words,
            file.data,
            file.file_name,
            file.mime,
            key=f"download-{job.number}",
            type="primary",
            on_click="ignore",
        )
    if job.way_out and st.button(job.way_out[0], key=f"instead-{job.number}"):
        tab.jobs.start(job.title, job.way_out[1])
        close = True
    if job.sessions and st.button("Review", key=f"review-{job.number}", type="primary"):
        tab.jobs.dismiss(job)
        navigation.go("review", session=job.sessions[0])
    if close:
        tab.jobs.dismiss(job)
        st.rerun()
