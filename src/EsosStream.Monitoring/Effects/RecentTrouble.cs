using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;

namespace EsosStream.Monitoring.Effects;

/// <summary>A system's trouble at one moment, in a fleet where that matters.</summary>
/// <param name="Past">Never changed. Null once it has all faded, so that such systems share forecasts.</param>
internal sealed record RecentTrouble(RecentDraws Draws, Trouble? Past, Instant Now)
{
    public static RecentTrouble Of(RecentDraws draws, Trouble past, Instant now)
    {
        var trouble = new RecentTrouble(draws, past, now);
        bool hasFaded =
            past.Out.IsEmpty && Enumerable.Range(0, past.Repaired.Length).All(one => draws.HasFaded(trouble.Of(one)));
        return hasFaded ? new(draws, null, default) : trouble;
    }

    /// <summary>One component, now or so much later.</summary>
    public Conditions Of(int component, Duration ahead = default) =>
        new(component, Now + ahead, Duration.Zero, Pace: 1) { Trouble = Past };

    /// <summary>The same, after something more has happened.</summary>
    public RecentTrouble After(int components, Action<Trouble> change)
    {
        Trouble changed = Past?.Copy() ?? Trouble.None(components);
        change(changed);
        return this with { Past = changed };
    }

    /// <summary>For those of these components that it makes likelier to fail within the horizon than is usual, and than with none.</summary>
    public IEnumerable<Driver> DriversOf(Fleet fleet, string system, ComponentSet components) =>
        (
            from component in components
            let ratio = Draws.MeanOver(Of(component), fleet.DurationOf(fleet.Horizon))
                / Math.Max(Draws.UsualAt(0), Draws.Quiet)
            let mark = Draws.Foremost(Of(component))
            let time = Past?.TimeOf(mark, component)
            where ratio >= Driver.Least && time is not null
            orderby ratio descending
            select new Driver("recent", mark < Mark.Neighbour ? fleet.Components[component] : null, ratio)
            {
                Kind = DriverKind.Recent,
                Summary = Words(fleet, mark, fleet.LabelOf(system, component), time.Value),
            }
        ).DistinctBy(driver => driver.Component);

    private string Words(Fleet fleet, Mark mark, string name, Instant time)
    {
        string Since(Instant then) => RiskSentence.Duration(fleet.InUnits(Now - then), fleet.TimeUnit);

        return mark switch
        {
            Mark.Repair => $"{name} was repaired {Since(time)} ago",
            Mark.Work => $"{name} came back from planned work {Since(time)} ago",
            Mark.SecondFailure => $"{name} has failed twice in {Since(time)}",
            Mark.FourthFailure => $"{name} has failed four times in {Since(time)}",
            _ => $"its latest failure was {Since(Past!.Failures[Past.OfSystem[0].Component][0])} ago",
        };
    }
}
