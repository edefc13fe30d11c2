"""The shop's saved work, in one SQLite file. Every method that writes is one transaction."""

from pathlib import Path

from scheduler.store.attempts import Attempts
from scheduler.store.catalogue import Catalogue
from scheduler.store.database import ConflictError, Database, StoreError, data_folder
from scheduler.store.order_book import OrderBook
from scheduler.store.plans import Plans, SavedPlan
from scheduler.store.shop_settings import ShopSettings

__all__ = ["ConflictError", "SavedPlan", "Store", "StoreError", "data_folder"]


class Store:
    """Opens or creates the database in `folder`. Safe to share between threads."""

    def __init__(self, folder: Path) -> None:
        self.database = Database(folder)
        self.orders = OrderBook(self.database)
        self.catalogue = Catalogue(self.database)
        self.shop = ShopSettings(self.database)
        self.plans = Plans(self.database)
        self.attempts = Attempts(self.database)
