"""Follows linked printers, turning what they report into the taps that a person would make."""

from scheduler.service.following.live import LivePrinter, live_printers
from scheduler.service.following.questions import LinkChoice, LinkQuestion, answer

__all__ = ["LinkChoice", "LinkQuestion", "LivePrinter", "answer", "live_printers"]
