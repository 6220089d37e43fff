"""The tests that `pagelab image` puts on an ISO."""
