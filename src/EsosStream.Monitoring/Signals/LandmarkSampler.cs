using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Conditions;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Monitoring.Signals;

/// <summary>
/// Takes landmarks densely before each failure, and thinly elsewhere. Each is weighted by the time that it stands for,
/// so that the work grows with the failures and not with the time watched.
/// </summary>
internal sealed class LandmarkSampler
{
    private const int MostFailures = 1200;
    private const int OrdinaryPerFailure = 25;
    private const int FewestOrdinary = 1500;
    private const int MostOrdinary = 16_000;

    private readonly Profiler profiler;
    private readonly Input[] inputs;
    private readonly Duration horizon;

    // The least and the most time between landmarks, in horizons.
    private readonly double closest;
    private readonly double furthest;

    private SplitMix random = new(seed: 1, index: 0);
    private int lives;

    /// <param name="watched">The length of all lives together, in horizons.</param>
    public LandmarkSampler(Profiler profiler, Input[] inputs, Duration horizon, int failures, double watched)
    {
        (this.profiler, this.inputs, this.horizon) = (profiler, inputs, horizon);
        closest = Math.Max(1, (double)failures / MostFailures) * LeadBands.Width(0);
        furthest = Math.Max(
            2 * closest,
            watched / Math.Clamp(OrdinaryPerFailure * failures, FewestOrdinary, MostOrdinary)
        );
    }

    public void AddTo(List<Landmark> landmarks, WatchedSystem system, List<PartLife> all)
    {
        foreach (PartLife life in all)
        {
            int fold = lives++ % Landmark.Folds;
            double length = (life.End - life.Start) / horizon;
            for (double before = 0, width; before < length; before += width)
            {
                bool isNearFailure = life.Failed && before < LeadBands.Edges[^1];
                width = isNearFailure ? Math.Min(furthest, closest * Math.Max(1, 4 * before)) : furthest;

                // One that falls before the life is not taken, which leaves a short life its due share.
                double lead = before + (width * random.NextUniform());
                Instant time = life.End - (horizon * lead);
                if (lead < length && system.Runs.OutCountAt(time, life.Component) is not null)
                {
                    int? failedIn =
                        life.Failed && lead < LeadBands.Edges[^1]
                            ? LeadBands.Edges.Count(edge => edge <= lead) - 1
                            : null;
                    float[] features = new PartSignals(system, life.Component, life.Renewed, time, horizon)
                    {
                        LastWork = all.FindLast(any => any.Start <= time)?.Renewed,
                    }.Features(inputs);
                    landmarks.Add(
                        new(life.Component, fold, width, Expected(system, all, life, time), failedIn, features)
                    );
                }
            }
        }
    }

    /// <summary>With the system's factor as its record until then gave it, which is all that a forecast has.</summary>
    private double[] Expected(WatchedSystem system, List<PartLife> all, PartLife life, Instant time)
    {
        var counts = new SystemCount[system.Runs.Renewed.Length];
        foreach (PartLife earlier in all)
        {
            if (earlier.Start >= time)
            {
                break;
            }

            counts[earlier.Component] += earlier.Until(time);
        }

        double factor = profiler.FactorOf(system.Name, counts, life.Component);
        double[] sums = [.. LeadBands.Edges.Select(edge => life.Until(time + (horizon * edge)).Expected)];

        // A failure that the baseline holds impossible must not count as endless evidence.
        return [.. sums.Zip(sums.Skip(1), (from, to) => Math.Clamp(factor * (to - from), 1e-9, 1e3))];
    }
}
