namespace EsosStream.Storage;

/// <summary>What an advisory lock keeps out until its transaction ends. Other releases take the same numbers.</summary>
/// <remarks>
/// To avoid deadlocks, they are taken in the order below, and fleets in the order of their names. Ingest locks rows in
/// one order too: tags, known systems by id, new systems by name, the fleet, and its totals.
/// </remarks>
public enum LockKind
{
    /// <summary>A second worker that migrates or applies a fleet file.</summary>
    Setup = 0x65736f00,

    /// <summary>A second analysis of the fleet.</summary>
    Analysis = 0x65736f03,

    /// <summary>A change of design or fit while events are written. The writers share it.</summary>
    Events = 0x65736f01,

    /// <summary>A second writer that derives events from records or samples.</summary>
    Derivation = 0x65736f06,

    /// <summary>A second judge of the fleet. The sites have one of their own, which comes after any fleet's.</summary>
    Alerts = 0x65736f02,

    /// <summary>A second sender, which could put messages out of order.</summary>
    Destination = 0x65736f04,

    /// <summary>A second worker that trims the same table.</summary>
    Retention = 0x65736f05,
}
