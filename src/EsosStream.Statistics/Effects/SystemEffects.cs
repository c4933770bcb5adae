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
    // Where in a step the age curve is read.
    private static readonly double[] Points = [0.125, 0.375, 0.625, 0.875];

    private readonly AgeCurve[]? curves = ages.Count > 0 ? draws.AgeCurves : null;
    private readonly double mean = Math.Exp(draws.Support * (draws.Now + factor.Log));

    public Jumps? Jumps => draws.Jumps;

    public Scaling Typical =>
        new(
            [.. Enumerable.Range(0, draws.Components).Select(component => new[] { MeanOf(component) })],
            draws.TypicalLevels
        );

    public Scaling? Likely(IReadOnlyList<double> ages, double horizon) =>
        draws.Support == 0 && Jumps is null && parts.Count == 0
            ? null
            : new(ByComponent(ages, draws.LikelyDoubt, draws.LikelyDoubt), draws.LikelyLevels);

    // A fitted shape is in doubt whether or not anything else is.
    public Scaling? Possible(IReadOnlyList<double> ages, double horizon) =>
        draws.Support == 1
            ? null
            : new(
                ByComponent(ages, draws.PossibleDoubt, draws.FitsShape ? 1 : draws.PossibleDoubt),
                draws.PossibleLevels
            );

    public bool Varies => curves is not null && draws.Support > 0;

    public double Factor(int component, double age, double ahead, double duration, double pace) =>
        Varies
            ? Points.Average(point => Math.Exp(draws.Support * curves![component].At(age + (point * pace * duration))))
            : 1;

    private double[][] ByComponent(IReadOnlyList<double> ages, double doubt, double doubtOfAges)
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
            curves?[component].AddErrors(ages[component], doubtOfAges, logs);
            if (parts.Count > 0)
            {
                TensorPrimitives.MultiplyAdd(
                    draws.OfParts[component],
                    Math.Sqrt(parts[component].Variance),
                    logs,
                    logs
                );
            }

            ratios[component] = Noise.ToRatios(logs, MeanOf(component));
        }

        return ratios;
    }

    private double MeanOf(int component) => parts.Count > 0 ? mean * parts[component].Ratio : mean;
}
