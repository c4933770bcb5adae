namespace EsosStream.Storage.Alerts;

/// <summary>Why systems wait to be judged. The numbers are stored, and say nothing of priority.</summary>
public enum ChangeKind : short
{
    /// <summary>Recent events touched them.</summary>
    Live = 0,

    /// <summary>They were held, or the fleet file changed.</summary>
    Released = 1,

    /// <summary>The estimates moved, or time passed.</summary>
    Sweep = 2,

    /// <summary>Old events touched them, and more may follow.</summary>
    Held = 3,

    /// <summary>They were live. Their states have been judged, and their risks not yet.</summary>
    LiveRisk = 4,

    /// <summary>Recent events left them down.</summary>
    Down = 5,

    /// <summary>They were released. Their states have been judged, and their risks not yet.</summary>
    ReleasedRisk = 6,
}
