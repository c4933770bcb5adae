using EsosStream.Statistics.Forecasting;

namespace EsosStream.Statistics.Chains;

/// <summary>All that decides a system's states and the moves between them.</summary>
/// <param name="Pools">By place, a character that its pool has in common. Null if each survivor is by itself.</param>
/// <param name="Open">The places whose outage is open now, and will end.</param>
/// <param name="GoesOn">Whether it is followed beyond the moment that it goes down.</param>
internal sealed record Shape(
    Structure Structure,
    int Count,
    Standby? Standby,
    ulong Open,
    bool IsRepaired,
    bool HasCommonCauses,
    bool GoesOn,
    string? Pools = null
)
{
    public static Shape Of(Survivors survivors, bool goesOn) =>
        new(
            survivors.Structure,
            survivors.Count,
            survivors.Standby,
            Bits.Of(survivors.Maintenance.Open.Select(outage => survivors.PlaceOf(outage.Component)!.Value)),
            IsRepaired: survivors.Maintenance.Repairs is not null,
            HasCommonCauses: survivors.Circumstances?.CommonCauses is not null,
            goesOn
        );
}
