using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Repairs;

namespace EsosStream.Monitoring.Decisions;

/// <summary>A component that is out with no known end.</summary>
/// <param name="Spent">For how long so far, in time units.</param>
internal readonly record struct OpenOutage(int Component, double Spent, bool IsFailure);

/// <summary>A scenario, with what is known of when its components come back and go out on purpose.</summary>
internal sealed record Prospect(Scenario Scenario, OpenOutage[] Open, Booking[] Bookings)
{
    // The time spent is rounded to these steps of its logarithm, so that systems share forecasts.
    private const double SpentStep = 0.1;

    /// <summary>An end that a failure's record states is not relied on: in a replay it would be hindsight.</summary>
    public static Prospect Of(Fleet fleet, Scenario scenario, SystemState state, Standing? standing, Instant asOf)
    {
        Job[] underway = Job.Underway(state);
        Job[] inTime = Array.FindAll(underway, job => job.Until > asOf);
        OpenOutage OpenOf(int component)
        {
            ComponentOutage? outage = standing?.Outages.ElementAtOrDefault(component);
            double spent = fleet.InUnits(asOf - (outage?.Since ?? state.At));
            bool isWork = outage?.Cause == OutageCause.Removed || Job.ComponentsOf(underway).Contains(component);
            return new(
                component,
                spent > 0 ? Math.Exp(SpentStep * Math.Round(Math.Log(spent) / SpentStep)) : 0,
                !isWork
            );
        }

        return new Prospect(scenario, [.. state.OutSet.Without(Job.ComponentsOf(inTime)).Select(OpenOf)], []).With(
            fleet,
            inTime,
            asOf
        );
    }

    /// <summary>With further work. A stop of the whole system is left out, as every forecast leaves it out.</summary>
    public Prospect With(Fleet fleet, IEnumerable<Job> jobs, Instant asOf) =>
        this with
        {
            Bookings =
            [
                .. Bookings,
                .. from job in jobs
                let component = job.Subject.Component
                where component is not null && Scenario.Design.Fitted.Contains(component.Value) && job.Until > asOf
                select new Booking(
                    component.Value,
                    Math.Max(0, fleet.InUnits(job.From - asOf)),
                    fleet.InUnits(job.Until - asOf)
                ),
            ],
        };

    /// <summary>With some components out for good, and others in.</summary>
    public Prospect Supposing(ComponentSet taken, ComponentSet back)
    {
        ComponentSet changed = taken.With(back);
        return new(
            Scenario with
            {
                OutSet = Scenario.OutSet.With(taken).Without(back),
            },
            Array.FindAll(Open, outage => !changed.Contains(outage.Component)),
            [
                .. Bookings.Where(booking => !changed.Contains(booking.Component)),
                .. taken.Select(component => new Booking(component, 0, double.PositiveInfinity)),
            ]
        );
    }

    public Prospect Over(double horizon) => this with { Scenario = Scenario with { Horizon = horizon } };

    public Upkeep ToUpkeep(RepairRecord repairs) =>
        new(
            repairs.AfterFailure,
            Array.ConvertAll(Open, outage => new Absence(
                outage.Component,
                outage.Spent,
                outage.IsFailure ? repairs.AfterFailure : repairs.AfterRemoval
            )),
            Bookings,
            [
                .. Bookings
                    .SelectMany(booking => (double[])[booking.From, booking.Until])
                    .Where(time => time > 0 && time < Scenario.Horizon)
                    .Append(Scenario.Horizon)
                    .Distinct()
                    .Order(),
            ]
        );

    public bool Equals(Prospect? other) =>
        other is not null
        && Scenario == other.Scenario
        && Open.SequenceEqual(other.Open)
        && Bookings.SequenceEqual(other.Bookings);

    public override int GetHashCode() => HashCode.Combine(Scenario, Open.Sum(outage => outage.Spent));
}
