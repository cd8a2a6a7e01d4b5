"""Many runs of one scenario, on this machine or a cluster. See docs/campaigns.md."""
