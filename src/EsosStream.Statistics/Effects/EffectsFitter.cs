using EsosStream.Statistics.Estimation;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Effects;

/// <summary>Fits the Poisson model of <see cref="Terms"/>, whatever they are. docs/method/effects.md has the formulae.</summary>
/// <remarks>
/// Each spread's posterior is found with the others held at typical values. The coefficients are then fitted at several
/// settings of all the spreads, and the mixture of those fits is the answer.
/// </remarks>
internal sealed class EffectsFitter
{
    // A prime, so that every stride visits every quantile.
    private const int Settings = 11;

    // Effects start large. One that started at nothing would leave its share of the failures to the level.
    private const double FirstSpread = 0.7;

    // Stands for a variance of 0.
    private const double LeastVariance = 1e-8;

    // A last step this long, in the logarithm of any rate, leaves an error of about half its square.
    private const double ShortStep = 0.25;
    private const double LongestStep = 1.5;

    // Before the data, that a fleet has any effects at all.
    private const double OddsOfEffects = 0.25;

    // A handful of failures makes a pattern too easily, and does not bear Laplace's approximation.
    private const double FewFailures = 20;
    private const double TooFewFailures = 5;

    private readonly Terms terms;
    private readonly CancellationToken cancellation;

    // By term.
    private readonly Pattern?[] patterns;
    private readonly double[] spreads;
    private readonly SpreadPosterior[] posteriors;
    private SpreadPosterior ofSystems = SpreadPosterior.None;

    private EffectsFitter(Terms terms, CancellationToken cancellation)
    {
        this.terms = terms;
        this.cancellation = cancellation;
        patterns = Array.ConvertAll(terms.All, term => term.Patterns is [Pattern first, ..] ? first : null);
        spreads = Array.ConvertAll(terms.All, _ => FirstSpread);
        posteriors = Array.ConvertAll(terms.All, _ => SpreadPosterior.None);
    }

    /// <summary>
    /// Null if the numbers leave the range of a double, as a baseline far from the data can make them.
    /// </summary>
    public static EffectsFit? Fit(Terms terms, IReadOnlyList<SystemCells> systems, CancellationToken cancellation) =>
        IfFinite(() => new EffectsFitter(terms, cancellation).Fit(systems));

    /// <summary>Takes a fit to a sample one Newton step on, with the likelihood of the whole fleet.</summary>
    /// <param name="whole">From <see cref="EffectsFit.NewSum"/> of that fit.</param>
    public static EffectsFit? Refine(EffectsFit fit, LikelihoodSum whole, CancellationToken cancellation) =>
        IfFinite(() => new EffectsFitter(fit.Terms, cancellation).Refine(fit, whole.ToQuadratic()));

    /// <summary>Whether another step would be a waste of a pass.</summary>
    public static bool IsSettled(EffectsFit before, EffectsFit after) =>
        after.Terms.LengthOf(after.Mean - before.Mean) < ShortStep;

    private static EffectsFit? IfFinite(Func<EffectsFit> make)
    {
        try
        {
            EffectsFit fit = make();
            bool finite = fit.Mean.ForAll(double.IsFinite) && fit.Covariance.ForAll(double.IsFinite);
            return finite && double.IsFinite(fit.Chance) ? fit : null;
        }
        catch (ArithmeticException)
        {
            return null;
        }
    }

    private static double QuantileOf(SpreadPosterior posterior, int setting, int stride) =>
        posterior.Quantile(((((setting * stride) + (stride / 2)) % Settings) + 0.5) / Settings);

    /// <summary>The mean and covariance of an equal mixture, and the part of that which lies between its members.</summary>
    private static (Vector<double> Mean, Matrix<double> Covariance, Matrix<double> Between) Blend(Peak[] peaks)
    {
        Vector<double> mean = peaks.Select(peak => peak.Mode).Aggregate((sum, mode) => sum + mode) / peaks.Length;
        Matrix<double> within = Matrix<double>.Build.Dense(mean.Count, mean.Count);
        Matrix<double> between = within.Clone();
        foreach (Peak peak in peaks)
        {
            within += Symmetric.Inverse(peak.Factor) / peaks.Length;
            between += Symmetric.Square(peak.Mode - mean) / (peaks.Length - 1);
        }

        return (mean, within + between, between);
    }

    private EffectsFit Fit(IReadOnlyList<SystemCells> systems)
    {
        var finder = new ModeFinder(terms, systems, cancellation);
        LearnSpreads(finder.Find(Penalty(spreads), terms.SystemsDiffer ? FirstSpread : 0).Likelihood);
        if (terms.SystemsDiffer)
        {
            Vector<double> penalty = Penalty(spreads);
            ofSystems = SpreadPosterior.Of(spread => finder.Find(penalty, spread).Peak.Evidence);
        }

        LearnPatterns(finder.Find(Penalty(spreads), ofSystems.Typical).Likelihood);
        (Vector<double> mean, Matrix<double> covariance, Matrix<double> between) = Blend([
            .. Enumerable.Range(0, Settings).Select(setting => FitAt(finder, setting)),
        ]);

        // All the effects are weighed at once, since two that can stand in for each other would each seem needless.
        double with = EvidenceWithEffects(finder);
        double[] none = [.. spreads.Select((spread, term) => term < Terms.FirstEffect ? spread : 0)];
        Peak without = finder.Find(Penalty(none), spread: 0).Peak;
        double failures = systems.Sum(system => Tally.Sum(system.Tallies.Span).Failures);
        double odds = failures > TooFewFailures ? OddsOfEffects * Math.Pow(failures / (failures + FewFailures), 2) : 0;
        double chance = SpecialFunctions.Logistic(with - without.Evidence + Math.Log(odds));
        return new(
            terms,
            mean,
            covariance,
            between,
            ofSystems,
            chance,
            Symmetric.Inverse(without.Factor),
            Penalty(spreads)
        );
    }

    // With each spread integrated out as if the others were known.
    private double EvidenceWithEffects(ModeFinder finder) =>
        finder.Find(Penalty(spreads), ofSystems.Typical).Peak.Evidence
        + ofSystems.EvidenceOverTypical
        + posteriors.Skip(Terms.FirstEffect).Sum(posterior => posterior.EvidenceOverTypical)
        + patterns.Sum(pattern => Math.Log(pattern?.Odds ?? 1));

    private EffectsFit Refine(EffectsFit fit, Quadratic whole)
    {
        LearnPatterns(whole);
        Peak peak = whole.PeakUnder(Penalty(spreads));
        Vector<double> step = peak.Mode - fit.Mean;
        return fit with
        {
            Mean = fit.Mean + (step * Math.Min(1, LongestStep / terms.LengthOf(step))),
            Covariance = Symmetric.Inverse(peak.Factor) + fit.CovarianceFromSpreads,
        };
    }

    private void LearnSpreads(Quadratic likelihood)
    {
        for (int term = 0; term < patterns.Length; term++)
        {
            if (patterns[term] is { } pattern)
            {
                Adopt(term, pattern, SpreadOf(term, pattern, likelihood));
            }
        }
    }

    // A term that shows itself may fit another of its patterns better. The likeliest at its spread is tried in full.
    private void LearnPatterns(Quadratic likelihood)
    {
        LearnSpreads(likelihood);
        foreach ((int index, Term term) in terms.All.Index())
        {
            if (term.Patterns.Count < 2 || posteriors[index].Quantile(0.5) == 0)
            {
                continue;
            }

            Pattern rival = term
                .Patterns.Skip(1)
                .MaxBy(pattern => EvidenceOf(index, pattern, spreads[index], likelihood) + Math.Log(pattern.Odds))!;
            SpreadPosterior spread = SpreadOf(index, rival, likelihood);
            if (spread.Evidence + Math.Log(rival.Odds) > posteriors[index].Evidence)
            {
                Adopt(index, rival, spread);
            }
        }
    }

    private SpreadPosterior SpreadOf(int term, Pattern pattern, Quadratic likelihood) =>
        SpreadPosterior.Of(spread => EvidenceOf(term, pattern, spread, likelihood));

    private double EvidenceOf(int term, Pattern pattern, double spread, Quadratic likelihood)
    {
        cancellation.ThrowIfCancellationRequested();
        Vector<double> penalty = Penalty(spreads);
        SetPenalty(penalty, term, pattern, spread);
        return likelihood.PeakUnder(penalty).Evidence;
    }

    private void Adopt(int term, Pattern pattern, SpreadPosterior posterior) =>
        (patterns[term], posteriors[term], spreads[term]) = (pattern, posterior, posterior.Typical);

    // The settings form a Latin hypercube: each spread goes through its quantiles with a stride of its own.
    private Peak FitAt(ModeFinder finder, int setting)
    {
        double[] chosen =
        [
            .. posteriors.Select((posterior, term) => QuantileOf(posterior, setting, 2 + (term % (Settings - 3)))),
        ];
        return finder.Find(Penalty(chosen), QuantileOf(ofSystems, setting, stride: 1)).Peak;
    }

    private Vector<double> Penalty(double[] byTerm)
    {
        Vector<double> penalty = Vector<double>.Build.Dense(terms.CoefficientCount);
        for (int term = 0; term < byTerm.Length; term++)
        {
            SetPenalty(penalty, term, patterns[term], byTerm[term]);
        }

        return penalty;
    }

    private void SetPenalty(Vector<double> penalty, int term, Pattern? pattern, double spread)
    {
        foreach ((int column, double known) in terms.All[term].Known.Index())
        {
            double learned = spread * spread * (pattern?.Variances[column] ?? 0);
            penalty[terms.Coefficients[term][column]] = 1 / (known + learned + LeastVariance);
        }
    }
}
