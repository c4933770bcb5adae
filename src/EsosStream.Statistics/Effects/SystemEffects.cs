using System.Numerics.Tensors;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Statistics.Effects;

/// <summary>The effects on one system.</summary>
/// <param name="factor">From <see cref="EffectDraws.Of"/>.</param>
/// <param name="ages">By component, in time units; empty for components of the usual ages.</param>
/// <param name="parts">From <see cref="PartFactors.Of"/>; empty if the components have their usual shares.</param>
internal sealed class SystemEffects(
    EffectDraws draws,
    Estimate factor,
    IReadOnlyList<double> ages,
    IReadOnlyList<Estimate> parts
) : ICircumstances
{
    // Where in the horizon the age curve is read.
    private static readonly double[] Points = [0.125, 0.375, 0.625, 0.875];

    private readonly AgeCurve[]? curves = ages.Count > 0 ? draws.AgeCurves : null;
    private readonly double mean = Math.Exp(draws.Support * (draws.Now + factor.Log));

    public Jumps? Jumps => draws.Jumps;

    public Scaling Typical =>
        new(
            [.. Enumerable.Range(0, draws.Components).Select(component => new[] { MeanOf(component) })],
            draws.TypicalLevels
        );

    public Scaling? Likely(double horizon) =>
        draws.Support == 0 && Jumps is null && parts.Count == 0
            ? null
            : new(ByComponent(horizon, draws.LikelyDoubt, draws.LikelyDoubt), draws.LikelyLevels);

    // A fitted shape is in doubt whether or not anything else is.
    public Scaling? Possible(double horizon) =>
        draws.Support == 1
            ? null
            : new(
                ByComponent(horizon, draws.PossibleDoubt, draws.FitsShape ? 1 : draws.PossibleDoubt),
                draws.PossibleLevels
            );

    public double Wear(int component, double age) =>
        curves is null || draws.Support == 0 ? 1 : Math.Exp(draws.Support * curves[component].At(age));

    private double[][] ByComponent(double horizon, double doubt, double doubtOfAges)
    {
        double[] shared = EffectsPosterior.Sum(
            [doubt, doubt * Math.Sqrt(factor.Variance)],
            [draws.OfNow, draws.OfSystem]
        );
        double[][] ratios = new double[draws.Components][];
        if (curves is null && parts.Count == 0)
        {
            Array.Fill(ratios, Noise.ToRatios(shared, mean));
            return ratios;
        }

        for (int component = 0; component < ratios.Length; component++)
        {
            double[] logs = [.. shared];
            curves?[component].AddErrors(ages[component] + (horizon / 2), doubtOfAges, logs);
            if (parts.Count > 0)
            {
                TensorPrimitives.MultiplyAdd(
                    draws.OfParts[component],
                    Math.Sqrt(parts[component].Variance),
                    logs,
                    logs
                );
            }

            ratios[component] = Noise.ToRatios(
                logs,
                MeanOf(component) * (curves is null ? 1 : MeanWear(component, horizon))
            );
        }

        return ratios;
    }

    private double MeanOf(int component) => parts.Count > 0 ? mean * parts[component].Ratio : mean;

    private double MeanWear(int component, double horizon)
    {
        double sum = 0;
        foreach (double point in Points)
        {
            sum += Wear(component, ages[component] + (point * horizon));
        }

        return sum / Points.Length;
    }
}
