// These tests mostly wait for servers and timeouts, so more of them fit than a small machine has cores.
[assembly: CollectionBehavior(MaxParallelThreads = 4)]
