"""Serving the two deployments, one run at a time, and catching up on what was missed."""

from datetime import UTC, datetime
from pathlib import Path
from typing import cast
from uuid import UUID

from prefect import get_client, serve
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas import filters
from prefect.client.schemas.objects import StateType
from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron, Schedule
from prefect.states import Cancelled, Crashed
from prefect.types.entrypoint import EntrypointType

from oilcast.pipeline.orchestration.flows import market_snapshot, monthly_close
from oilcast.pipeline.settings import Settings
from oilcast.vintages.catalogue import clock
from oilcast.vintages.errors import InputError
from oilcast.vintages.keys import key_of

_TIME_ZONE = "America/New_York"


def serve_schedules(
    store: Path, settings: Settings, models: list[str] | None, first: str | None
) -> None:
    # One Prefect server may schedule several stores.
    name = f"oilcast-{key_of(store)[:8]}"
    wanted = [(market_snapshot, settings.snapshot_cron), (monthly_close, settings.close_cron)]
    deployments = [
        RunnerDeployment.from_flow(
            flow,
            name,
            schedule=_cron(expression),
            parameters={"store": str(store), "models": models, "first": first},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        for flow, expression in wanted
    ]
    with get_client(sync_client=True) as client:
        missed = [_clear_backlog(client, name, flow.name) for flow, _ in wanted]
        snapshot, close = (cast(UUID, deployment.apply()) for deployment in deployments)
        if missed[1] or not _closed_this_month(client, close):
            client.create_flow_run_from_deployment(close)
        else:
            client.create_flow_run_from_deployment(snapshot)
    serve(*deployments, pause_on_shutdown=False, limit=1, print_starting_message=False)


def _cron(expression: str) -> Schedule:
    try:
        return Cron(expression, timezone=_TIME_ZONE)
    except ValueError:
        raise InputError(f"{expression!r} is not a cron expression, such as '0 6 1 * *'") from None


def _clear_backlog(client: SyncPrefectClient, deployment: str, flow: str) -> bool:
    """End the runs that came due or broke off while we were down. One run makes up for them all."""
    runs = client.read_flow_runs(
        flow_filter=filters.FlowFilter(name=filters.FlowFilterName(any_=[flow])),
        deployment_filter=filters.DeploymentFilter(
            name=filters.DeploymentFilterName(any_=[deployment])
        ),
        flow_run_filter=_in_states(StateType.SCHEDULED, StateType.PENDING, StateType.RUNNING),
    )
    now = datetime.now(UTC)
    overdue = [run for run in runs if run.expected_start_time and run.expected_start_time <= now]
    for run in overdue:
        ended = Cancelled if run.state_type == StateType.SCHEDULED else Crashed
        client.set_flow_run_state(run.id, ended(message="The scheduler was down."), force=True)
    return bool(overdue)


def _closed_this_month(client: SyncPrefectClient, deployment: UUID) -> bool:
    completed = _in_states(StateType.COMPLETED)
    completed.deployment_id = filters.FlowRunFilterDeploymentId(any_=[deployment])
    month_began = clock.now().replace(day=1, hour=0, minute=0, second=0)
    completed.start_time = filters.FlowRunFilterStartTime.model_validate({"after_": month_began})
    return bool(client.read_flow_runs(flow_run_filter=completed, limit=1))


def _in_states(*states: StateType) -> filters.FlowRunFilter:
    types = filters.FlowRunFilterStateType(any_=list(states))
    return filters.FlowRunFilter(state=filters.FlowRunFilterState(type=types))
