using System.Collections.Concurrent;
using System.Numerics.Tensors;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Effects;

/// <summary>A fleet's curves of recent trouble, as all its forecasts read them.</summary>
/// <param name="curves">Each with its logarithm in every band, and the draws of the error in that.</param>
/// <param name="usualLogs">See <see cref="Statistics.Effects.EffectsPosterior.UsualLogs"/>.</param>
internal sealed class RecentDraws((RecentCurve Effect, double[] Logs, double[][] Errors)[] curves, double[] usualLogs)
{
    private const int MostKnown = 256;

    // By the band of every curve.
    private readonly ConcurrentDictionary<long, double[]> known = new();

    /// <summary>The factor long after any trouble.</summary>
    public double Quiet { get; } = Math.Exp(curves.Sum(curve => curve.Logs[^1]));

    /// <summary>The time after which all trouble has faded.</summary>
    public Duration Memory { get; } = curves.Max(curve => curve.Effect.Bands.Cuts[^1]);

    /// <summary>The fleet's mean factor while so many components were out.</summary>
    public double UsualAt(int outCount) => Math.Exp(usualLogs[Math.Min(outCount, usualLogs.Length - 1)]);

    public bool HasFaded(in Conditions now)
    {
        foreach ((RecentCurve effect, _, _) in curves)
        {
            if (effect.BandOf(now) != effect.LongAfter)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The mean factor over some time from then on, if nothing more happens. It is a step function.</summary>
    public double MeanOver(in Conditions then, Duration length)
    {
        Span<int> bands = stackalloc int[curves.Length];
        for (int index = 0; index < curves.Length; index++)
        {
            bands[index] = curves[index].Effect.BandOf(then);
        }

        (double sum, Duration from) = (0, Duration.Zero);
        while (true)
        {
            (double log, Duration to, int? ending) = (0, length, null);
            for (int index = 0; index < curves.Length; index++)
            {
                log += curves[index].Logs[bands[index]];
                Duration end = curves[index].Effect.TimeUntilEndOf(bands[index], then);
                (to, ending) = end < to ? (end, index) : (to, ending);
            }

            if (ending is not { } next)
            {
                return sum + (Math.Exp(log) * (from > Duration.Zero ? 1 - (from / length) : 1));
            }

            sum += Math.Exp(log) * ((to - from) / length);
            from = to;
            bands[next]++;
        }
    }

    /// <summary>The draws of the factor's error, as ratios with a mean of 1.</summary>
    public ReadOnlySpan<double> ErrorsAt(in Conditions then)
    {
        long bands = 0;
        foreach ((RecentCurve effect, _, _) in curves)
        {
            bands = (bands * effect.Bands.Count) + effect.BandOf(then);
        }

        if (known.TryGetValue(bands, out double[]? ratios))
        {
            return ratios;
        }

        ratios = new double[Scaling.Draws];
        foreach ((RecentCurve effect, _, double[][] errors) in curves)
        {
            TensorPrimitives.Add(ratios, errors[effect.BandOf(then)], ratios);
        }

        Noise.ToRatios(ratios, 1);
        return known.Count < MostKnown ? known.GetOrAdd(bands, ratios) : ratios;
    }

    /// <summary>The mark that raises the hazard most.</summary>
    public Mark Foremost(Conditions now) =>
        curves.MaxBy(curve => curve.Logs[curve.Effect.BandOf(now)] - curve.Logs[^1]).Effect.Mark;
}
