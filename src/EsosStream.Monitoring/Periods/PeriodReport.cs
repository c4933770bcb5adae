using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Sites;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Periods;

/// <summary>What happened in one period. Times are in the row's time unit.</summary>
public record PeriodFigures
{
    /// <summary>The share of the time switched on in which it was not down; null without any such time.</summary>
    public required double? Availability { get; init; }

    /// <summary>How long it was watched and switched on.</summary>
    public required double TimeOn { get; init; }

    /// <summary>How long it was down.</summary>
    public required double TimeDown { get; init; }

    /// <summary>How long it was up with something out.</summary>
    public required double TimeDegraded { get; init; }

    /// <summary>The counted failures of components.</summary>
    public required long Failures { get; init; }

    /// <summary>The outages that began in the period.</summary>
    public required long Outages { get; init; }

    /// <summary>The time up over the failures; null without any.</summary>
    public required double? MeanTimeBetweenFailures { get; init; }

    /// <summary>Of the repairs that ended in the period, each at its whole length; null if none did.</summary>
    public required double? MeanTimeToRepair { get; init; }
}

/// <summary>A system, a fleet or a site in a period and in the one before.</summary>
public sealed record PeriodRow : PeriodFigures
{
    public PeriodRow() { }

    [SetsRequiredMembers]
    internal PeriodRow(PeriodFigures present, PeriodFigures previous, TimeUnit unit)
        : base(present) => (Previous, TimeUnit) = (previous, unit);

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Site { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Fleet { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? System { get; init; }

    public required TimeUnit TimeUnit { get; init; }

    /// <summary>Of a fleet whose clock has not reached the period's end: how far its figures go.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Moment? KnownUntil { get; init; }

    /// <summary>The same figures for the period before.</summary>
    public required PeriodFigures Previous { get; init; }
}

/// <summary>A system that needs attention, by its latest known state or by its failures in the period.</summary>
/// <param name="Summary">Why it needs attention.</param>
public sealed record AttentionItem(string Fleet, string System, Condition State, string Summary);

/// <summary>Availability and downtime in a period, against the period before.</summary>
/// <param name="From">When the period begins.</param>
/// <param name="To">The first moment that is not part of it.</param>
/// <param name="PreviousFrom">
/// The start of the period before: as many calendar months if this one is whole months, and else as long as it.
/// </param>
/// <param name="TimeZone">That in which dates without an offset were read.</param>
/// <param name="Fleets">The figures of each fleet.</param>
/// <param name="Sites">The figures of each site.</param>
/// <param name="Systems">The figures of each system, the least available first.</param>
/// <param name="Attention">The most pressing of the systems that need attention.</param>
/// <param name="NeedAttention">How many systems have something out now, or had one component fail repeatedly.</param>
/// <param name="AsOf">The latest that is known, which is what "now" means there. It may lie after the period.</param>
public sealed record PeriodReport(
    Moment From,
    Moment To,
    Moment PreviousFrom,
    string TimeZone,
    IReadOnlyList<PeriodRow> Fleets,
    IReadOnlyList<PeriodRow> Sites,
    IReadOnlyList<PeriodRow> Systems,
    IReadOnlyList<AttentionItem> Attention,
    int NeedAttention,
    Moment AsOf
)
{
    /// <summary>So many systems, and as many that need attention, fit on a page.</summary>
    public const int MostShown = 8;

    /// <param name="sites">Those with no member in these fleets are left out.</param>
    public static PeriodReport Of(ReportPeriod period, IReadOnlyList<FleetPeriod> fleets, IEnumerable<Site> sites)
    {
        Dictionary<SiteMember, SystemPeriod> members = fleets.SelectMany(fleet => fleet.Members).ToDictionary();
        (AttentionItem Item, (int, double) Urgency)[] attention = [.. fleets.SelectMany(fleet => fleet.Attention)];
        return new(
            new(period.Present.From, period.Elapsed),
            new(period.Present.To, period.Elapsed),
            new(period.Previous.From, period.Elapsed),
            period.TimeZone,
            [.. fleets.Select(fleet => fleet.Total).OrderBy(row => row.Fleet, StringComparer.Ordinal)],
            [
                .. WorstFirst(
                    sites
                        .Where(site =>
                            site.Members.Any(member => fleets.Any(fleet => fleet.Total.Fleet == member.Fleet))
                        )
                        .Select(site => SitePeriod.Of(site, period, members))
                ),
            ],
            [.. WorstFirst(fleets.SelectMany(fleet => fleet.Systems))],
            [
                .. attention
                    .OrderByDescending(one => one.Urgency)
                    .ThenBy(one => one.Item.Fleet, StringComparer.Ordinal)
                    .ThenBy(one => one.Item.System, StringComparer.Ordinal)
                    .Take(MostShown)
                    .Select(one => one.Item),
            ],
            attention.Length,
            new(fleets.Select(fleet => fleet.AsOf).DefaultIfEmpty(period.Present.To).Max(), period.Elapsed)
        );
    }

    public PeriodReport WithWorst(int systems) => this with { Systems = [.. Systems.Take(systems)] };

    private static IEnumerable<PeriodRow> WorstFirst(IEnumerable<PeriodRow> rows) =>
        rows.OrderBy(row => row.Availability ?? 2)
            .ThenByDescending(row => row.TimeDegraded * (int)row.TimeUnit)
            .ThenByDescending(row => row.Failures)
            .ThenBy(row => row.Site ?? row.Fleet, StringComparer.Ordinal)
            .ThenBy(row => row.System, StringComparer.Ordinal);
}
