"""What the `ppgc` and `rgcr` tasks share: both drive one given axis from another."""
