using System.Numerics.Tensors;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Effects;

/// <summary>The effects on one system.</summary>
/// <param name="factor">From <see cref="EffectDraws.Of"/>.</param>
/// <param name="hasAges">False for components of the fleet's usual ages.</param>
/// <param name="parts">From <see cref="PartFactors.Of"/>; empty if the components have their usual shares.</param>
internal sealed class SystemEffects(EffectDraws draws, Estimate factor, bool hasAges, IReadOnlyList<Estimate> parts)
    : ICircumstances
{
    /// <summary>Systems with different numbers err independently in their own factors.</summary>
    public int Number { get; init; }

    public CommonCauses? CommonCauses => draws.CommonCauses;

    public bool Varies => draws.DatesMatter || (hasAges && draws.AgesMatter);

    public Scaling Typical =>
        new([.. draws.OfParts.Select((_, component) => new[] { MeanOf(component) })], draws.TypicalLevels);

    public Scaling Draws(IReadOnlyList<double> ages, double horizon)
    {
        double[] shared = new double[Scaling.Draws];
        TensorPrimitives.Multiply(Own(draws.OfSystem), Math.Sqrt(factor.Variance), shared);
        draws.AddErrors(ofParts: false, component: 0, age: 0, horizon / 2, shared);
        double[][] ratios = new double[draws.OfParts.Length][];
        bool byAge = hasAges && ages.Count > 0;
        if (!byAge && parts.Count == 0)
        {
            Array.Fill(ratios, Noise.ToRatios(shared, factor.Ratio));
            return new(ratios, draws.Levels);
        }

        for (int component = 0; component < ratios.Length; component++)
        {
            double[] logs = new double[Scaling.Draws];
            double deviation = parts.Count > 0 ? Math.Sqrt(parts[component].Variance) : 0;
            TensorPrimitives.MultiplyAdd(Own(draws.OfParts[component]), deviation, shared, logs);
            if (byAge)
            {
                draws.AddErrors(ofParts: true, component, ages[component], horizon / 2, logs);
            }

            ratios[component] = Noise.ToRatios(logs, MeanOf(component));
        }

        return new(ratios, draws.Levels);
    }

    public double Factor(int component, double age, double ahead, double duration, double pace) =>
        draws.MeanOver(component, hasAges ? age : null, ahead, duration, pace);

    private double[] Own(double[] errors) =>
        Number % errors.Length is > 0 and var shift ? [.. errors.AsSpan(shift), .. errors.AsSpan(0, shift)] : errors;

    private double MeanOf(int component) => factor.Ratio * (parts.Count > 0 ? parts[component].Ratio : 1);
}
