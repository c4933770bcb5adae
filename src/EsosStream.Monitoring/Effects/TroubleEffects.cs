using System.Numerics.Tensors;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Forecasting;
using EsosStream.Statistics.Repairs;

namespace EsosStream.Monitoring.Effects;

/// <summary>The other effects on a system, times that of its recent trouble, which fades as the forecast goes on.</summary>
/// <remarks>
/// A chain does not remember when its failures came. So the trouble that they will bring enters as a mean: on the levels
/// that they lead to, and on the time after their repair. docs/method/recent.md has the formulae.
/// </remarks>
internal sealed class TroubleEffects : ICircumstances
{
    // Stands for whichever other component fails next.
    private const int Another = -1;

    private readonly ICircumstances others;
    private readonly Fleet fleet;
    private readonly Scenario scenario;
    private readonly RecentDraws draws;
    private readonly double[] byLevel;

    // Null if the system's own past is not known, and it has the fleet's usual trouble.
    private readonly RecentTrouble? present;

    // By component: when it will be back, if the calendar says so, and the trouble from then on.
    private readonly (double At, RecentTrouble Trouble)?[] returns;

    // Null unless failures to come are repaired while the forecast goes on. All that has happened here is one repair.
    private readonly RecentTrouble? repaired;

    public TroubleEffects(ICircumstances others, Fleet fleet, RecentDraws draws, Scenario scenario)
    {
        (this.others, this.fleet, this.draws, this.scenario) = (others, fleet, draws, scenario);
        returns = new (double, RecentTrouble)?[Count];
        IEnumerable<int> levels = Enumerable.Range(0, others.Typical.ByLevel.Length);
        if (scenario.Trouble is not { } trouble)
        {
            byLevel = [.. levels.Select(draws.UsualAt)];
            return;
        }

        // Those that are out have the hazard of a part that is just back, whenever that may be.
        present = trouble.Past is { Out.IsEmpty: false } ? trouble.After(Count, BringBack) : trouble;
        foreach (Booking job in scenario.Maintenance.Bookings.OrderByDescending(job => job.Until))
        {
            if (job.Component is { } component)
            {
                Instant end = trouble.Now + fleet.DurationOf(job.Until);
                returns[component] = (job.Until, trouble.After(Count, past => past.Return(component, end)));
            }
        }

        if (scenario.Maintenance.Repairs is not null && scenario.Design.FailuresToGo(scenario.OutSet) > 1)
        {
            repaired = new RecentTrouble(draws, null, default).After(Count, past =>
                past.Repaired[0] = default(Instant)
            );
        }

        bool hasWorkAhead = scenario.Maintenance.Bookings.Any(job => job is { Component: not null, From: > 0 });
        int reached = scenario.OutSet.Count + (hasWorkAhead ? 1 : 0);
        double[] rises = reached + 1 < others.Typical.ByLevel.Length ? [1, RiseAfter(1), RiseAfter(2)] : [1];
        byLevel = [.. levels.Select(level => rises[Math.Clamp(level - reached, 0, rises.Length - 1)])];

        void BringBack(Trouble past)
        {
            foreach (int component in past.Out)
            {
                past.Return(component, trouble.Now);
            }

            past.ComeUp(trouble.Now);
        }
    }

    public CommonCauses? CommonCauses => others.CommonCauses;

    public bool Varies =>
        others.Varies
        || present?.Past is not null
        || repaired is not null
        || Array.Exists(returns, one => one is not null);

    public Scaling Typical => WithLevels(others.Typical);

    private int Count => fleet.Components.Count;

    private Duration Horizon => fleet.DurationOf(scenario.Horizon);

    public Scaling Draws(IReadOnlyList<double> ages, double horizon)
    {
        Scaling scaling = WithLevels(others.Draws(ages, horizon));
        double[] WithErrors(double[] ratios, int component)
        {
            double[] product = GC.AllocateUninitializedArray<double>(ratios.Length);
            TensorPrimitives.Multiply(
                draws.ErrorsAt(present!.Of(component, fleet.DurationOf(horizon / 4))),
                ratios,
                product
            );
            return product;
        }

        return present is null ? scaling : scaling with { ByComponent = [.. scaling.ByComponent.Select(WithErrors)] };
    }

    public double Factor(int component, double age, double ahead, double duration, double pace) =>
        others.Factor(component, age, ahead, duration, pace)
        * (present is null ? 1 : OwnFactor(component, ahead, duration) + ToCome(ahead + (duration / 2)));

    private double OwnFactor(int component, double ahead, double duration)
    {
        double Over(RecentTrouble trouble, double from, double length) =>
            draws.MeanOver(trouble.Of(component, fleet.DurationOf(from)), fleet.DurationOf(length));

        if (returns[component] is var (at, after) && at < ahead + duration)
        {
            double before = Math.Max(0, at - ahead);
            double later = Over(after, ahead + before, duration - before);
            return before > 0 ? double.Lerp(later, Over(present!, ahead, before), before / duration) : later;
        }

        return scenario.OutSet.Contains(component)
            ? Over(present!, 0, scenario.Horizon)
            : Over(present!, ahead, duration);
    }

    // The factor returns to the fleet's usual one as fast as a failure now would be repaired, and that trouble spent.
    private double ToCome(double ahead)
    {
        if (repaired is null)
        {
            return 0;
        }

        double Excess(Duration length) => (draws.MeanOver(repaired.Of(0), length) - draws.Quiet) * length.Ticks;

        Duration since = fleet.DurationOf(Math.Max(0, ahead - scenario.Maintenance.Repairs!.Mean));
        double all = Excess(draws.Memory);
        double spent = all > 0 ? Math.Clamp(Excess(Duration.Min(draws.Memory, since)) / all, 0, 1) : 0;
        return spent * Math.Max(0, draws.UsualAt(0) - draws.Quiet);
    }

    // How many times so many more failures raise the others' hazard, over the time for which they mostly stay out.
    private double RiseAfter(int failures)
    {
        Duration ahead = Horizon / 3;
        double lasting = scenario.Maintenance.Repairs?.TimeOutWithin(scenario.Horizon / 2) ?? (scenario.Horizon / 2);
        RecentTrouble then = present!.After(Count, past =>
        {
            for (int failure = 0; failure < failures; failure++)
            {
                past.FailInSystem(Another, present.Now + ahead);
            }
        });
        return scenario.Design.LineUp.Average(component =>
            draws.MeanOver(then.Of(component, ahead), fleet.DurationOf(lasting))
            / draws.MeanOver(present.Of(component), Horizon)
        );
    }

    private Scaling WithLevels(Scaling scaling) => scaling with { ByLevel = [.. scaling.ByLevel.Zip(byLevel, Times)] };

    private static double[] Times(double[] ratios, double rise)
    {
        if (rise == 1)
        {
            return ratios;
        }

        double[] product = GC.AllocateUninitializedArray<double>(ratios.Length);
        TensorPrimitives.Multiply(ratios, rise, product);
        return product;
    }
}
