using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;

namespace EsosStream.Statistics.Effects;

/// <summary>Fits the Poisson model of <see cref="Terms"/>. See docs/method/effects.md.</summary>
/// <remarks>
/// Each spread's posterior is found with the others held at typical values. The terms are then fitted at several
/// settings of all the spreads, and the mixture of those fits is the answer.
/// </remarks>
internal sealed class EffectsFitter
{
    // A prime, so that every stride visits every quantile.
    private const int Settings = 11;

    // Effects start large. One that started at nothing would leave its share of the failures to the level.
    private const double FirstSpread = 0.7;

    // A last step this long, in the logarithm of any rate, leaves an error of about half its square.
    private const double ShortStep = 0.25;
    private const double LongestStep = 1.5;

    // In log-likelihood, of the model with the effects over that without.
    private const double GainOfChance = 1.5;
    private const double GainOfProof = 5;

    // A handful of failures makes a pattern too easily.
    private const double TooFewFailures = 5;
    private const double EnoughFailures = 20;

    private readonly Terms terms;
    private readonly CancellationToken cancellation;
    private readonly double[] spreads;
    private readonly SpreadPosterior[] posteriors;
    private Prior prior;
    private double oddsOfCourse = 1;
    private SpreadPosterior ofSystems = SpreadPosterior.None;

    private EffectsFitter(Terms terms, CancellationToken cancellation)
    {
        this.terms = terms;
        this.cancellation = cancellation;
        prior = new(terms);
        spreads = [.. prior.Blocks.Select(_ => FirstSpread)];
        posteriors = [.. prior.Blocks.Select(_ => SpreadPosterior.None)];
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
        (after.Mean - before.Mean).InfinityNorm() < ShortStep;

    private static EffectsFit? IfFinite(Func<EffectsFit> make)
    {
        try
        {
            EffectsFit fit = make();
            return fit.Mean.ForAll(double.IsFinite) && fit.Covariance.ForAll(double.IsFinite) ? fit : null;
        }
        catch (ArithmeticException)
        {
            return null;
        }
    }

    private static double Ramp(double value, double from, double to) => Math.Clamp((value - from) / (to - from), 0, 1);

    private static double FailuresOf(SystemCells system) =>
        MemoryMarshal.ToEnumerable(system.Cells).Sum(cell => cell.Failures);

    private static double QuantileOf(SpreadPosterior posterior, int setting, int stride) =>
        posterior.Quantile(((((setting * stride) + (stride / 2)) % Settings) + 0.5) / Settings);

    private EffectsFit Fit(IReadOnlyList<SystemCells> systems)
    {
        var finder = new ModeFinder(terms, systems, cancellation);
        LearnBlocks(finder.Find(prior.At(spreads), terms.SystemsDiffer ? FirstSpread : 0).Likelihood);
        if (terms.SystemsDiffer)
        {
            Precision precision = prior.At(spreads);
            ofSystems = SpreadPosterior.Of(spread => finder.Find(precision, spread).Peak.Evidence);
        }

        LearnWithCourse(finder.Find(prior.At(spreads), ofSystems.Typical).Likelihood);
        EffectsFit fit = Blend([.. Enumerable.Range(0, Settings).Select(setting => FitAt(finder, setting))]);
        return fit with { Support = Support(finder, systems.Sum(FailuresOf)) };
    }

    // All the effects are weighed at once, since two that can stand in for each other would each seem needless.
    private double Support(ModeFinder finder, double failures)
    {
        double with = finder.Find(prior.At(spreads), ofSystems.Typical).Peak.Evidence + Math.Log(oddsOfCourse);
        double[] none = [.. spreads.Select((spread, block) => block < Prior.DatesBlock ? spread : 0)];
        double gain = with - finder.Find(prior.At(none), spread: 0).Peak.Evidence;
        return Ramp(gain, GainOfChance, GainOfProof) * Ramp(failures, TooFewFailures, EnoughFailures);
    }

    private EffectsFit Refine(EffectsFit fit, Quadratic whole)
    {
        LearnWithCourse(whole);
        Peak peak = whole.PeakUnder(prior.At(spreads));
        Vector<double> step = peak.Mode - fit.Mean;
        return fit with
        {
            Mean = fit.Mean + (step * Math.Min(1, LongestStep / step.InfinityNorm())),
            Covariance = Symmetric.Inverse(peak.Factor) + fit.CovarianceFromSpreads,
        };
    }

    private void LearnBlocks(Quadratic likelihood)
    {
        foreach (int block in Enumerable.Range(0, spreads.Length).Where(block => prior.Blocks[block].HasSpread))
        {
            Adopt(block, SpreadOf(block, prior, likelihood));
        }
    }

    // A step or a season, where one fits better than drift, says far more of the present than the last band does.
    private void LearnWithCourse(Quadratic likelihood)
    {
        LearnBlocks(likelihood);
        if (posteriors[Prior.DatesBlock].Quantile(0.5) == 0)
        {
            return;
        }

        Vector<double> curve = likelihood
            .PeakUnder(prior.At(spreads))
            .Mode.SubVector(terms.Dates.Start, terms.Dates.Count);
        (Course best, SpreadPosterior spread) = Curves
            .Courses(terms, curve)
            .Select(course => (Course: course, Spread: SpreadOf(Prior.DatesBlock, new(terms, course), likelihood)))
            .MaxBy(tried => tried.Spread.Evidence + Math.Log(tried.Course.Odds));
        (prior, oddsOfCourse) = (new(terms, best), best.Odds);
        Adopt(Prior.DatesBlock, spread);
    }

    private SpreadPosterior SpreadOf(int block, Prior under, Quadratic likelihood) =>
        SpreadPosterior.Of(spread =>
        {
            cancellation.ThrowIfCancellationRequested();
            spreads[block] = spread;
            return likelihood.PeakUnder(under.At(spreads)).Evidence;
        });

    private void Adopt(int block, SpreadPosterior posterior) =>
        (posteriors[block], spreads[block]) = (posterior, posterior.Typical);

    // The settings form a Latin hypercube: each spread goes through its quantiles with a stride of its own.
    private Peak FitAt(ModeFinder finder, int setting)
    {
        double[] chosen =
        [
            .. posteriors.Select((posterior, block) => QuantileOf(posterior, setting, 2 + (block % (Settings - 3)))),
        ];
        return finder.Find(prior.At(chosen), QuantileOf(ofSystems, setting, stride: 1)).Peak;
    }

    private EffectsFit Blend(Peak[] peaks)
    {
        Vector<double> mean = peaks.Select(peak => peak.Mode).Aggregate((sum, mode) => sum + mode) / peaks.Length;
        Matrix<double> within = Matrix<double>.Build.Dense(terms.Count, terms.Count);
        Matrix<double> between = within.Clone();
        foreach (Peak peak in peaks)
        {
            Vector<double> offset = peak.Mode - mean;
            within += Symmetric.Inverse(peak.Factor) / peaks.Length;
            between += Matrix<double>.Build.Dense(terms.Count, terms.Count, (row, column) =>
                offset[row] * offset[column] / (peaks.Length - 1)
            );
        }

        return new(terms, mean, within + between, between, ofSystems);
    }
}
