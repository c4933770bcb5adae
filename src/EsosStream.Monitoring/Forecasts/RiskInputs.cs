namespace EsosStream.Monitoring.Forecasts;

/// <summary>What a fleet's risks depend on, beyond a system's design and which of its components are out.</summary>
[Flags]
public enum RiskInputs
{
    None = 0,

    /// <summary>The ages of its components.</summary>
    Ages = 1,

    /// <summary>What its own history says of it, which a forecast must be given.</summary>
    History = 2,

    /// <summary>The time: the risk moves even though nothing happens.</summary>
    Time = 4,
}
