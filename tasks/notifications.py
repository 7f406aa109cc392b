"""Sending the schedule's messages: as Prefect events for automations, and through the block that LBMP_NOTIFY names."""

import asyncio
import inspect
import os
from collections.abc import Callable
from pathlib import Path

from prefect.blocks.abstract import NotificationBlock
from prefect.blocks.core import Block
from prefect.blocks.notifications import CustomWebhookNotificationBlock
from prefect.events import emit_event

from lbmp.errors import InputError
from lbmp.store.incidents import ScheduleRecord

_MOST_UNSENT = 50


def send_unsent(store: Path, warn: Callable[[str], None]) -> None:
    """A message that cannot be sent waits for the next run, and never fails this one."""
    record = ScheduleRecord(store)
    with record.lock("sending"):
        while unsent := record.read().unsent:
            topic, subject, body = unsent[0]
            try:
                if target := os.environ.get("LBMP_NOTIFY"):
                    _send(_block(target), f"lbmp: {subject}", body)
            except Exception as error:
                # An HTTP error quotes the address, which may hold a secret.
                cause = str(error) if isinstance(error, ValueError | InputError) else type(error).__name__
                warn(f"LBMP_NOTIFY: '{subject}' was not sent, and will be tried again: {cause}")
                with record.changing() as state:
                    del state.unsent[:-_MOST_UNSENT]
                return
            resource = {"prefect.resource.id": f"lbmp.store.{store}"}
            emit_event(f"lbmp.{topic}", resource, payload={"subject": subject, "body": body})
            with record.changing() as state:
                del state.unsent[0]


def _send(block: NotificationBlock, subject: str, body: str) -> None:
    with block.raise_on_failure():
        # Prefect's own blocks send at once, while a user's may return a coroutine.
        if inspect.iscoroutine(sending := block.notify(body, subject)):
            asyncio.run(sending)


def _block(target: str) -> NotificationBlock:
    if target.startswith(("http://", "https://")):
        text = {"subject": "{{subject}}", "text": "{{body}}"}
        return CustomWebhookNotificationBlock(name="lbmp", url=target, json_data=text, headers=None, cookies=None)
    block = Block.load(target)
    if not isinstance(block, NotificationBlock):
        raise InputError(f"{target} is not a notification block")
    return block
