using EsosStream.Monitoring.Sites;
using MathNet.Numerics.Distributions;

namespace EsosStream.Testing.Answers;

/// <summary>A kind of site as it truly is, played out event by event. It shares no code with the product's.</summary>
/// <param name="Needs">As the product is told them.</param>
/// <param name="IsUp">From whether each member is.</param>
public sealed record TrueSite(string Name, TruePlant[] Members, Need Needs, Func<bool[], bool> IsUp)
{
    private static readonly TruePlant Single = new("single", [400], FailsAt: 1);
    private static readonly TruePlant Pair = new("pair", [300, 300], FailsAt: 2);
    private static readonly TruePlant Sound = new("sound", [1000, 1000], FailsAt: 2);
    private static readonly TruePlant Mixed = new("mixed", [400, 400, 600], FailsAt: 3)
    {
        Capacities = [1, 1, 2],
        Demand = 2,
    };
    private static readonly TruePlant Generators = new("generators", [200, 200], FailsAt: 2) { Duty = 0, Load = 1 };

    public static IReadOnlyList<TrueSite> Kinds { get; } =
    [
        new("series", [Pair, Sound, Sound], Vote(3, 0, 1, 2), up => up[0] && up[1] && up[2]),
        new("parallel", [Single, Pair], Vote(1, 0, 1), up => up[0] || up[1]),
        new("voted", [Single, Single, Single, Pair], Vote(3, 0, 1, 2, 3), up => up.Count(one => one) >= 3),
        new("shared", [Single, Single, Sound], Need.Group(1, Vote(2, 0, 2), Vote(2, 1, 2)), up =>
            up[2] && (up[0] || up[1])
        ),
        new("capacities", [Mixed, Mixed, Single], Vote(2, 0, 1, 2), up => up.Count(one => one) >= 2),
        new("generator", [new("mains", [200], FailsAt: 1), Generators], Vote(1, 0, 1), up => up[0] || up[1]),
    ];

    public static Need Vote(int atLeast, params int[] members) =>
        Need.Group(atLeast, Array.ConvertAll(members, Need.One));

    /// <summary>The chance of being down at some time before the end, and after any job has begun.</summary>
    /// <param name="failed">Whether the first part of the first member has just failed.</param>
    /// <param name="job">On the second member.</param>
    public double Risk(Random random, int runs, bool repairs, bool failed = false, TrueJob? job = null)
    {
        int down = 0;
        for (int run = 0; run < runs; run++)
        {
            double hours = job?.Until ?? TruePlant.Horizon;
            List<(double From, double Until)>[] outages = Array.ConvertAll(Members, _ => new List<(double, double)>());
            foreach ((int member, TruePlant plant) in Members.Index())
            {
                TrueJob[] jobs = member == 1 && job is { } one ? [one] : [];
                if (plant.Duty == 0)
                {
                    outages[member].AddRange(Unanswered(random, plant, outages[0], jobs, repairs));
                    continue;
                }

                var system = new TrueSystem(plant, 1) { Down = (from, until) => outages[member].Add((from, until)) };
                system.Back[0] =
                    member == 0 && failed ? (repairs ? TruePlant.RepairTime(random) : double.PositiveInfinity) : null;
                system.Run(random, hours, repairs, jobs);
            }

            IEnumerable<double> times = outages.SelectMany(
                own => own,
                (_, outage) => Math.Max(outage.From, job?.From ?? 0)
            );
            bool IsDownAt(double time) =>
                !IsUp(Array.ConvertAll(outages, own => !own.Exists(one => one.From <= time && time < one.Until)));
            down += times.Any(IsDownAt) ? 1 : 0;
        }

        return (double)down / runs;
    }

    // Each call starts every set that has no work. The chance that one fails to is unknown, as the product is told.
    private static IEnumerable<(double, double)> Unanswered(
        Random random,
        TruePlant plant,
        List<(double From, double Until)> calls,
        TrueJob[] jobs,
        bool repairs
    )
    {
        double failsToStart = Beta.Sample(random, 0.5, 9.5);
        foreach ((double from, double until) in calls)
        {
            double[] lost = Array.ConvertAll(plant.Lives, life =>
                random.NextDouble() < failsToStart ? from : from + Exponential.Sample(random, 1 / life)
            );
            double[] back = Array.ConvertAll(lost, time =>
                repairs ? time + TruePlant.RepairTime(random) : double.PositiveInfinity
            );
            bool IsOut(int part, double time) =>
                (lost[part] <= time && time < back[part])
                || Array.Exists(jobs, job => job.Part == part && job.From <= time);
            foreach (
                double time in lost.Concat(jobs.Select(job => Math.Max(from, job.From))).Where(time => time < until)
            )
            {
                if (Enumerable.Range(0, lost.Length).All(part => IsOut(part, time)))
                {
                    yield return (time, until);
                }
            }
        }
    }
}
