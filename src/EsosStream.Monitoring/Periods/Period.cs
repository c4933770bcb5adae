using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Periods;

/// <summary>It holds its start and not its end, so that periods which meet count nothing twice.</summary>
public readonly record struct Period(Instant From, Instant To)
{
    internal bool Holds(Instant time) => From <= time && time < To;

    internal Duration Overlap(Instant from, Instant to) =>
        Duration.Max(Duration.Zero, Instant.Min(to, To) - Instant.Max(from, From));
}

/// <summary>The period of a report, and the one that it is held against.</summary>
/// <param name="TimeZone">That in which its dates are meant.</param>
/// <param name="Elapsed">Whether its times are time units from the start of a log.</param>
public sealed record ReportPeriod(Period Present, Period Previous, string TimeZone, bool Elapsed = false);
