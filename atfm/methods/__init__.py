"""The methods: the state of the network in, an allocation out."""
