using EsosStream.Statistics.Forecasting;
using EsosStream.Statistics.Repairs;

namespace EsosStream.Statistics.Chains;

/// <summary>A time in which every rate is taken to keep its proportion to the others. Rates are for the whole step.</summary>
/// <param name="Hazards">From <see cref="Chains.Hazards.Over"/>.</param>
internal sealed record Step(double From, double Length, double[] Hazards)
{
    /// <summary>The places that have work.</summary>
    public ulong Booked { get; init; }

    public bool IsStopped { get; init; }

    /// <summary>The rate at which each outage ends that has begun since now.</summary>
    public double Returns { get; init; }

    /// <summary>For each outage that is open now: its place, the mean chance that it lasts, its rate of ending, and draws of a factor on that.</summary>
    public (int Place, double Lasting, double Returns, double[] Speeds)[] Open { get; init; } = [];
}

/// <summary>Cuts the time ahead into steps, and gives each its work and its rates of repair.</summary>
/// <remarks>
/// A chain forgets how long a component has been out. So each step's rates of repair are those that give the time out
/// which the fleet's repair times really imply.
/// </remarks>
internal static class Timetable
{
    private const int RepairSteps = 8;

    /// <param name="edges">Times at which a step must begin.</param>
    /// <param name="tolerance">The relative error that one step may add to a risk; null for any.</param>
    public static List<Step> Until(
        double horizon,
        double[] edges,
        Hazards hazards,
        Multipliers draws,
        double? tolerance
    )
    {
        Survivors system = hazards.System;
        Maintenance maintenance = system.Maintenance;
        List<Step> steps = new StepCutter(hazards, draws, tolerance).Cut(CutsOf(horizon, edges, maintenance));
        if (!maintenance.HasRepairs && maintenance.Bookings.Length == 0)
        {
            return steps;
        }

        double[] stillOut = [.. maintenance.Open.Select(_ => 1.0)];
        return
        [
            .. steps.Select(
                (step, number) =>
                    WithWork(step, system) with
                    {
                        Returns = maintenance.Repairs is { } repairs ? NewReturns(repairs, step) : 0,
                        Open =
                        [
                            .. maintenance.Open.Select(
                                (outage, index) => OldReturns(system, outage, step, number, ref stillOut[index])
                            ),
                        ],
                    }
            ),
        ];
    }

    /// <summary>Short at first, and down to the mean time that the quickest repair in hand takes.</summary>
    public static IEnumerable<double> Graded(double horizon, double? quickest)
    {
        double first = horizon / (RepairSteps * RepairSteps);
        double shortest = quickest / 2 ?? first;
        return Enumerable
            .Range(1, RepairSteps - 1)
            .Select(step => first * step * step)
            .Concat(
                Enumerable
                    .Range(0, RepairSteps)
                    .Select(step => Math.ScaleB(shortest, 2 * step))
                    .Where(time => time < first / 2)
            );
    }

    private static double[] CutsOf(double horizon, double[] edges, Maintenance maintenance)
    {
        List<double> cuts = [0, .. edges];
        cuts.AddRange(maintenance.HasRepairs ? Graded(horizon, maintenance.QuickestOpen) : []);
        foreach (Booking job in maintenance.Bookings)
        {
            cuts.AddRange(job.From, job.Until);
        }

        cuts.RemoveAll(time => time >= horizon);
        cuts.Sort();
        cuts.Add(horizon);
        return cuts.Count == 2 ? [.. cuts] : [.. cuts.Distinct()];
    }

    private static Step WithWork(Step step, Survivors system)
    {
        Booking[] jobs = Array.FindAll(system.Maintenance.Bookings, job =>
            job.From <= step.From && step.From < job.Until
        );
        return step with
        {
            Booked = Bits.Of(jobs.Select(system.PlaceOf).OfType<int>()),
            IsStopped = Array.Exists(jobs, job => job.Component is null),
        };
    }

    // Of failures that come at a steady rate from now on, the repairs that end in the step over the number open.
    private static double NewReturns(RepairTimes repairs, Step step)
    {
        const double GaussPoint = 0.2113;
        double OpenAt(double share) => repairs.TimeOutWithin(step.From + (share * step.Length));
        double open = (OpenAt(GaussPoint) + OpenAt(1 - GaussPoint)) / 2;
        return open > 0 ? Math.Clamp((step.Length - OpenAt(1) + OpenAt(0)) / open, 0, Decay.Fastest) : Decay.Fastest;
    }

    /// <param name="stillOut">The chance that the chain has it out, before the step and then after.</param>
    private static (int, double, double, double[]) OldReturns(
        Survivors system,
        OpenOutage outage,
        Step step,
        int number,
        ref double stillOut
    )
    {
        // What matters to a job is whether the outage lasts at its start, and otherwise for how much of the step it does.
        double end = step.From + step.Length;
        double wanted = Array.Exists(system.Maintenance.Bookings, job => Math.Abs(job.From - end) < 1e-9 * end)
            ? Math.Clamp(Math.Log(stillOut / outage.Times.StillOutAt(outage.Spent, end)), 0, Decay.Fastest)
            : Decay.RateFor(outage.Times.StillOut(outage.Spent, step.From, step.Length) / stillOut);
        double rate = stillOut > 0 ? wanted : Decay.Fastest;
        double lasting = stillOut * Decay.Mean(rate);
        stillOut *= Math.Exp(-rate);
        double age = outage.Spent + step.From;
        return (
            system.PlaceOf(outage.Component)!.Value,
            lasting,
            rate,
            outage.Times.SpeedsBetween(age, age + step.Length, number)
        );
    }
}
