"""Making a survey's runs from its microphones' logs."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from assessment.dropoff.forms import RunsFromLogsForm
from assessment.dropoff.log_runs import reread_runs
from assessment.dropoff.logs import runs_from_logs, usable_logs
from surveys.accounts.access import SignedInRequest
from surveys.common.edits import Refused
from surveys.common.pages import form_page, submitted
from surveys.dropoff.actions import add_runs
from surveys.models import Run, Survey
from surveys.vocabulary.details import count_of
from surveys.vocabulary.runs import USUAL_MINUTES

INTRO = (
    "Each stretch of time that the microphones’ logs share becomes a run. The meters’ clocks must agree to within "
    "a few seconds. If they do not, choose “Correct the start” on a log’s page. "
    "Add volumes and weather to the runs afterward."
)
TOO_FEW = "This needs A-weighted logs from two microphones. Add a microphone under Details, and upload a log for each."


def from_logs(request: SignedInRequest, pk: UUID) -> HttpResponse:
    survey = get_object_or_404(Survey.objects.editable_by(request.user).active(), pk=pk)
    logs = usable_logs(survey)
    enough = len({log.microphone_id for log in logs}) > 1

    @transaction.atomic
    def save(minutes: float) -> HttpResponse:
        if not enough:
            raise Refused(TOO_FEW)
        reread = reread_runs(survey=survey, logs=logs, by=request.user)
        stored = Run.objects.of(survey).recorded().values_list("time", "minutes")
        taken = [(time.timestamp(), time.timestamp() + 60 * (own or USUAL_MINUTES)) for time, own in stored if time]
        runs, left_out = runs_from_logs(logs, minutes=minutes, taken=taken)
        reasons = [f"Left out {count_of(n, 'reading')}: {why}." for why, n in left_out.items()]
        if runs:
            add_runs(survey=survey, runs=runs, by=request.user, source="the meters’ logs")
        elif not reread:
            lacking = f"The logs share no stretch of {minutes:g} minutes" + " that is not already in a run" * bool(
                taken
            )
            raise Refused(" ".join(["No run was made.", *(reasons or [f"{lacking}. Check their start times."])]))
        done = [f"Made {count_of(len(runs), 'run')}."] * bool(runs)
        done += [f"Brought {count_of(reread, 'earlier run')} up to date with the logs."] * bool(reread)
        messages.success(request, " ".join([*done, *reasons]))
        return redirect("survey_runs", pk)

    form = RunsFromLogsForm(**submitted(request))
    intro = INTRO if enough else TOO_FEW
    return form_page(request, form, save, survey, title="Make runs from the logs", intro=intro, submit="Make the runs")
