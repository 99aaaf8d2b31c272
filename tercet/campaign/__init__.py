"""Runs a fault-injection campaign: `trial` makes a run, `workers` or `cluster` make many, and `ledger` keeps them."""

from tercet.campaign.ledger import load_campaign
from tercet.campaign.runner import run_campaign

__all__ = ["load_campaign", "run_campaign"]
