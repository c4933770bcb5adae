using EsosStream.Monitoring;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;

namespace EsosStream.Commands.Simulate;

/// <summary>Places a simulated history in the past, since the service rejects events from the future.</summary>
internal static class Calendar
{
    private const double Day = TimeSpan.MicrosecondsPerDay;
    private const double Century = 36_500 * Day;

    // Fixed, so that a seed gives the same events on any day.
    private static readonly double UsualEnd = Ticks.From(new DateTimeOffset(2025, 1, 1, 0, 0, 0, TimeSpan.Zero));

    /// <param name="end">In ticks; the history ends at or shortly before it.</param>
    public static FleetSimulator Place(
        FleetSimulator simulator,
        double? end,
        DateTimeOffset now,
        CancellationToken cancellation
    )
    {
        Fleet fleet = simulator.Fleet;
        double mostUnits = Century / fleet.TicksPerUnit;
        if (simulator.Duration > mostUnits)
        {
            throw new InputException(
                $"--duration can be 100 years at most, which for fleet {fleet.Name} is {mostUnits:F0}."
            );
        }

        if (simulator.Duration is not null)
        {
            // Under a wall clock the service goes on counting the survivors' exposure, so the gap to now must be short.
            end ??= fleet.Clock == FleetClock.Wall ? Math.Floor(Ticks.From(now) / Day) * Day : UsualEnd;
            return StartingAt(simulator, end.Value - simulator.End);
        }

        double length = simulator.Length(cancellation);
        if (length > Century)
        {
            Console.Error.WriteLine(
                $"Some systems of fleet {fleet.Name} last more than 100 years. They are still running when the log ends."
            );
            return Place(simulator with { Duration = mostUnits }, end ?? UsualEnd, now, cancellation);
        }

        return StartingAt(simulator, end - length ?? UsualEnd - (Math.Ceiling(length / Day) * Day));
    }

    // Readers take Unix time 0 for an unset clock, and a time before 1905 for a placeholder.
    private static FleetSimulator StartingAt(FleetSimulator simulator, double start) =>
        start < Ticks.From(new DateTimeOffset(1905, 1, 1, 0, 0, 0, TimeSpan.Zero))
            ? throw new InputException("--end is too early: the history would begin before 1905.")
            : simulator with
            {
                Start = start == 0 ? -1 : start,
            };
}
