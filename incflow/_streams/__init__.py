"""Feeds whole streams to the trackers: with edges that leave, and in parts on many workers."""
