"""Whose record this is."""

import uuid
from typing import Literal

from monitor.errors import InputError
from monitor.store.database import insert
from monitor.store.folder import DataFolder

Role = Literal["ward", "station"]


def identify(folder: DataFolder, role: Role) -> str:
    """The record's id, which it gets at its first use. Closes the folder of the other role."""
    database = folder.database
    stored = database.read("SELECT * FROM identity")
    # Before version 4, only wards had records.
    used_by = stored[0]["role"] if stored else database.read("SELECT 1 FROM stays") and "ward"
    if used_by and used_by != role:
        folder.close()
        raise InputError(f"{folder.path} holds the record of a {used_by}; choose another folder")
    if stored:
        return str(stored[0]["id"])
    new_id = uuid.uuid4().hex[:16]
    with folder.attempt():
        database.write([insert("identity", dict(id=new_id, role=role))]).result()
    return new_id
