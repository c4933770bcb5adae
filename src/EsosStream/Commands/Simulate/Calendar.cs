using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Time;

namespace EsosStream.Commands.Simulate;

/// <summary>Places a simulated history in the past, since the service rejects events from the future.</summary>
internal static class Calendar
{
    private static readonly Duration Day = Duration.From(TimeSpan.FromDays(1));
    private static readonly Duration Century = Day * 36_500;

    // Fixed, so that a seed gives the same events on any day.
    private static readonly Instant UsualEnd = Instant.From(new DateTimeOffset(2025, 1, 1, 0, 0, 0, TimeSpan.Zero));

    // Readers take an earlier time for a placeholder.
    private static readonly Instant Earliest = Instant.From(new DateTimeOffset(1905, 1, 1, 0, 0, 0, TimeSpan.Zero));

    /// <param name="end">The history ends at or shortly before it.</param>
    public static FleetSimulator Place(
        FleetSimulator simulator,
        Instant? end,
        DateTimeOffset now,
        CancellationToken cancellation
    )
    {
        Fleet fleet = simulator.Fleet;
        double mostUnits = fleet.InUnits(Century);
        if (simulator.ObservationTime > mostUnits)
        {
            throw new InputException(
                $"--duration can be 100 years at most, which for fleet {fleet.Name} is {mostUnits:F0}."
            );
        }

        if (simulator.End is { } unplacedEnd)
        {
            // Under a wall clock the service goes on counting the survivors' exposure, so the gap to now must be short.
            end ??= fleet.Clock == FleetClock.Wall ? Instant.From(now.UtcDateTime.Date) : UsualEnd;
            return StartingAt(simulator, end.Value - (unplacedEnd - simulator.Start));
        }

        Duration length = simulator.Length(cancellation);
        if (length > Century)
        {
            Console.Error.WriteLine(
                $"Some systems of fleet {fleet.Name} last more than 100 years. "
                    + "They are still running when the log ends."
            );
            return Place(simulator with { ObservationTime = mostUnits }, end ?? UsualEnd, now, cancellation);
        }

        Instant start = end is { } stated ? stated - length : UsualEnd - (Day * Math.Ceiling(length / Day));
        return StartingAt(simulator, start);
    }

    private static FleetSimulator StartingAt(FleetSimulator simulator, Instant start)
    {
        if (start < Earliest)
        {
            throw new InputException("--end is too early: the history would begin before 1905.");
        }

        // Readers take Unix time 0 for an unset clock.
        if (start == Instant.Epoch)
        {
            start -= Duration.From(TimeSpan.FromMicroseconds(1));
        }

        return simulator with
        {
            Start = start,
        };
    }
}
