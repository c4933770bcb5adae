# shellcheck shell=bash
# Gives the compiler, the formatter and the tests the runtime settings that esos has, under which they spend much less
# time optimising themselves. The threshold is in hexadecimal.
export DOTNET_TieredPGO=0 DOTNET_TC_CallCountingDelayMs=0 DOTNET_TC_CallCountThreshold=2710
