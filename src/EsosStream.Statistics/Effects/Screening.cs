using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Effects;

/// <summary>What one Newton step from a fit says of the passing terms that it lacks, at a fraction of a fit's cost.</summary>
/// <param name="Evidence">The logarithm of the best Bayes factor: that of one of them alone, or of all together.</param>
/// <param name="Shift">How far the step moves the logarithm of the first rise between levels.</param>
/// <param name="Step">Where the step leads. Only its terms, mean and covariance are new.</param>
internal sealed record Screening(double Evidence, double Shift, EffectsFit Step)
{
    // Chance gives this much in about one fleet in thirty.
    private const double ClearEvidence = 2;

    // Any evidence at all will do, if leaving the terms out would inflate the load ratio by so much.
    private const double NotableShift = 0.2;

    // Stands for a variance of 0.
    private const double LeastVariance = 1e-8;

    public bool IsClear => Evidence > (Shift < -NotableShift ? 0 : ClearEvidence);

    /// <summary>Null if the numbers leave the range of a double.</summary>
    /// <param name="wider">The terms of that fit, and the passing ones.</param>
    public static Screening? Of(EffectsFit fit, Terms wider, IEnumerable<SystemCells> systems)
    {
        try
        {
            return Take(fit, wider, systems);
        }
        catch (ArithmeticException)
        {
            return null;
        }
    }

    private static Screening Take(EffectsFit fit, Terms wider, IEnumerable<SystemCells> systems)
    {
        Term[] terms = wider.All[wider.Passing.Start..wider.Passing.End];
        var added = new Block(wider.Coefficients[wider.Passing.Start].Start, terms.Sum(term => term.Known.Length));
        Vector<double> Widened(Vector<double> own, IEnumerable<double> more) =>
            Vector<double>.Build.Dense([.. own.Take(added.Start), .. more, .. own.Skip(added.Start)]);
        IEnumerable<double> Variances(Func<int, double> spreadOf) =>
            terms.SelectMany(
                (term, index) =>
                    term.Patterns[0].Variances.Select(share => (Math.Pow(spreadOf(index), 2) * share) + LeastVariance)
            );

        var sum = new LikelihoodSum(wider, Widened(fit.Mean, new double[added.Count]), fit.TypicalSpread);
        foreach (SystemCells system in systems)
        {
            sum.Add(system);
        }

        Quadratic whole = sum.ToQuadratic();
        Quadratic own = Marginal(whole.PeakUnder(Widened(fit.Penalty, Enumerable.Repeat(1.0, added.Count))), added);
        double EvidenceOf(Func<int, double> spreadOf) =>
            own.PeakUnder(1 / Vector<double>.Build.DenseOfEnumerable(Variances(spreadOf))).Evidence;

        double none = EvidenceOf(_ => 0);
        SpreadPosterior SpreadOf(Predicate<int> isTried) =>
            SpreadPosterior.Of(spread => EvidenceOf(index => isTried(index) ? spread : 0) - none);

        SpreadPosterior[] alone = [.. terms.Select((_, tried) => SpreadOf(index => index == tried))];
        IEnumerable<double> penalty = Variances(index => alone[index].Typical)
            .Zip(terms.SelectMany(term => term.Known), (learned, known) => 1 / (learned + known));
        Peak peak = whole.PeakUnder(Widened(fit.Penalty, penalty));
        EffectsFit step = fit with { Terms = wider, Mean = peak.Mode, Covariance = Symmetric.Inverse(peak.Factor) };
        return new(
            alone.Append(SpreadOf(_ => true)).Max(spread => spread.Evidence),
            step.FirstStep - fit.FirstStep,
            step
        );
    }

    // The likelihood of some coefficients, with the others integrated out: their posterior, less a prior of variance 1.
    private static Quadratic Marginal(Peak peak, Block own)
    {
        Matrix<double> covariance = Symmetric
            .Inverse(peak.Factor)
            .SubMatrix(own.Start, own.Count, own.Start, own.Count);
        Matrix<double> precision = Symmetric.Inverse(Symmetric.Factor(covariance));
        return new(
            Vector<double>.Build.Dense(own.Count),
            Value: 0,
            precision * peak.Mode.SubVector(own.Start, own.Count),
            precision - Matrix<double>.Build.DenseIdentity(own.Count)
        );
    }
}
