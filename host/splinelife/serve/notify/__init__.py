"""Notifications: `changes` decides what is news, `messages` words it, `ledger` keeps it, `notifier` sends it."""
