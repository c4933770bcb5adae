namespace EsosStream.Statistics.Conditions;

/// <summary>What a part's signals do to its hazard.</summary>
/// <param name="Factors">By band of lead time.</param>
/// <param name="Variance">Of their logarithms, which are taken to err together.</param>
internal sealed record LeadFactors(double[] Factors, double Variance)
{
    /// <summary>The mean factor over a stretch of lead time, in horizons.</summary>
    public double Over(double ahead, double duration)
    {
        double excess = 0;
        for (int band = 0; band < Factors.Length; band++)
        {
            (double from, double to) = (LeadBands.Edges[band], LeadBands.Edges[band + 1]);
            double share =
                duration > 0 ? Math.Max(0, Math.Min(to - ahead, duration) - Math.Max(from - ahead, 0)) / duration
                : ahead >= from && ahead < to ? 1
                : 0;
            excess += share * (Factors[band] - 1);
        }

        return Math.Max(0, 1 + excess);
    }

    /// <summary>The mean factors of a part that goes on after its first failure, and is then as the average.</summary>
    /// <param name="expected">Its failures in a horizon at a factor of 1.</param>
    public LeadFactors UntilFirstFailure(double expected)
    {
        double[] means = new double[Factors.Length];
        double intact = 1;
        for (int band = 0; band < means.Length; band++)
        {
            double hazard = Math.Max(1e-9, expected * LeadBands.Width(band) * Factors[band]);
            means[band] = double.Lerp(
                Math.Min(1, Factors[band]),
                Factors[band],
                intact * (1 - Math.Exp(-hazard)) / hazard
            );
            intact *= Math.Exp(-hazard);
        }

        return this with
        {
            Factors = means,
        };
    }
}

/// <summary>
/// From a part's features to its hazard ahead: curves add up to a score, and the score has a factor for each band of
/// lead time.
/// </summary>
/// <param name="Levels">By component, the score with every feature as usual.</param>
/// <param name="WhenMissing">
/// By signal, what is added to the log factor without it, so that such parts still expect as many failures in all.
/// </param>
internal sealed record ConditionFit(
    double[] Levels,
    ScoreCurve[] Curves,
    LeadCurves Leads,
    IReadOnlyDictionary<int, double> WhenMissing
)
{
    /// <summary>The least gain in log-likelihood on landmarks that were held out.</summary>
    private const double LeastGain = 2;

    /// <summary>Noise alone often raises a hazard by less than this, and is no reason to give.</summary>
    private const double LeastDriven = 3;

    /// <summary>Null if no signal tells, or the fit overflows.</summary>
    public static ConditionFit? Of(
        IReadOnlyList<Landmark> landmarks,
        IReadOnlyList<Feature> features,
        int components,
        CancellationToken cancellation
    )
    {
        try
        {
            return Fit(landmarks, features, components, cancellation);
        }
        catch (ArithmeticException)
        {
            return null;
        }
    }

    /// <summary>Null if none of the signals that bear on the part is known.</summary>
    public LeadFactors? FactorsOf(int component, float[] features)
    {
        ILookup<bool, int> byKnown = Curves
            .Where(curve => curve.Signal is not null && curve.BearsOn(component))
            .ToLookup(curve => !float.IsNaN(features[curve.Feature]), curve => curve.Signal!.Value);
        if (!byKnown.Contains(true))
        {
            return null;
        }

        // Missing signals never make a part with usual ones worse than the average.
        double room = Math.Max(0, -Math.Log(Leads.FactorAt(Levels[component])));
        double restored = Math.Min(room, byKnown[false].Except(byKnown[true]).Sum(signal => WhenMissing[signal]));
        double score = ScoreOf(component, features);
        double[] factors = Leads.FactorsAt(score);
        double[] usual = Leads.FactorsAt(Levels[component]);
        for (int band = 0; band < factors.Length && restored > 0; band++)
        {
            factors[band] = Math.Min(
                Math.Exp(Leads.Heights[band].Max()),
                factors[band] * Math.Pow(usual[band], -restored / room)
            );
        }

        return new(factors, Leads.Knots.Interpolate(Leads.Variances, score));
    }

    /// <summary>Shares out, among the signals that raise a part's score, how far its hazard is above the usual.</summary>
    public IEnumerable<(int Signal, double Ratio)> DriversOf(int component, float[] features)
    {
        (int Signal, double Part)[] parts =
        [
            .. Curves
                .Where(curve => curve.Signal is not null && curve.BearsOn(component))
                .GroupBy(
                    curve => curve.Signal!.Value,
                    (signal, curves) => (signal, Part: curves.Sum(curve => curve.At(features)))
                )
                .Where(one => one.Part > 0),
        ];
        double score = ScoreOf(component, features);
        double ratio = Leads.FactorAt(score) / Leads.FactorAt(score - parts.Sum(one => one.Part));
        return parts
            .Where(_ => ratio >= LeastDriven)
            .Select(one => (one.Signal, Math.Pow(ratio, one.Part / parts.Sum(any => any.Part))));
    }

    private static ConditionFit? Fit(
        IReadOnlyList<Landmark> landmarks,
        IReadOnlyList<Feature> features,
        int components,
        CancellationToken cancellation
    )
    {
        if (
            landmarks.Count(landmark => landmark.InHorizon.Failures > 0) < 2
            || new ScoreFitter(landmarks, features, components).Fit(cancellation) is not var (levels, curves, heldOut)
            || Gain(landmarks, heldOut) < LeastGain
            || LeadCurves.Fit(landmarks, heldOut) is not { } leads
        )
        {
            return null;
        }

        var fit = new ConditionFit(levels, curves, leads, new Dictionary<int, double>());
        double[] scores = [.. landmarks.Select(one => fit.ScoreOf(one.Component, one.Features))];
        return fit with
        {
            WhenMissing = curves
                .Where(curve => curve.Signal is not null)
                .GroupBy(curve => curve.Signal!.Value)
                .ToDictionary(signal => signal.Key, signal => fit.LossWithout([.. signal], landmarks, scores)),
        };
    }

    // A few landmarks far beyond the others' scores must not decide it, since the lead curves are level out there.
    private static double Gain(IReadOnlyList<Landmark> landmarks, double[] scores)
    {
        Count all = Count.Sum(landmarks.Select(landmark => landmark.InHorizon));
        double gain = all.Failures * (1 - Math.Log(all.Failures / all.Expected));
        foreach ((Landmark landmark, double score) in landmarks.Zip(scores))
        {
            (double failures, double expected) = landmark.InHorizon;
            gain += (failures * score) - Math.Min(expected * Math.Exp(score), 5 * landmark.Weight);
        }

        return gain;
    }

    private double ScoreOf(int component, float[] features)
    {
        double score = Levels[component];
        foreach (ScoreCurve curve in Curves)
        {
            score += curve.BearsOn(component) ? curve.At(features) : 0;
        }

        return score;
    }

    /// <summary>The log of the failures that are expected with a signal's curves, over those without.</summary>
    private double LossWithout(ScoreCurve[] curves, IReadOnlyList<Landmark> landmarks, double[] scores)
    {
        (double with, double without) = (0, 0);
        foreach ((Landmark landmark, double score) in landmarks.Zip(scores))
        {
            ScoreCurve[] own = Array.FindAll(curves, curve => curve.BearsOn(landmark.Component));
            if (own.Length > 0 && !float.IsNaN(landmark.Features[own[0].Feature]))
            {
                with += landmark.InHorizon.Expected * Leads.FactorAt(score);
                without +=
                    landmark.InHorizon.Expected * Leads.FactorAt(score - own.Sum(curve => curve.At(landmark.Features)));
            }
        }

        return with > without ? Math.Log(with / without) : 0;
    }
}
