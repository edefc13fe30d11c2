"""The shop's nouns: immutable, validated, and free of every other part of the package."""

from scheduler.model.calendar import Calendar, Clock, Windows
from scheduler.model.errors import InputError
from scheduler.model.order import PRIORITY_WEIGHTS, Order, Product
from scheduler.model.plan import Override, Placement, Plan, Print, PrintKey, Score
from scheduler.model.shop import Printer, Shop

__all__ = [
    "PRIORITY_WEIGHTS",
    "Calendar",
    "Clock",
    "InputError",
    "Order",
    "Override",
    "Placement",
    "Plan",
    "Print",
    "PrintKey",
    "Printer",
    "Product",
    "Score",
    "Shop",
    "Windows",
]
