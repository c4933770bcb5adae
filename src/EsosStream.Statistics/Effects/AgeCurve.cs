using System.Numerics.Tensors;

namespace EsosStream.Statistics.Effects;

/// <summary>
/// The logarithm of a hazard over age, beyond the baseline. It is straight in log age between the middles of the bands,
/// goes on so until the greatest age seen, and is level beyond that.
/// </summary>
/// <param name="middles">The logarithm of each band's middle, in time units. There are at least two.</param>
/// <param name="errors">By band, draws of the error of its distance from the mean of all ages.</param>
internal sealed class AgeCurve(double[] middles, double oldest, double[] means, double[][] errors)
{
    public double Range => means.Max() - means.Min();

    public double At(double age)
    {
        (int band, double along) = Locate(age);
        return double.Lerp(means[band], means[band + 1], along);
    }

    /// <summary>Adds so many times the draws of the error at an age.</summary>
    public void AddErrors(double age, double times, double[] logs)
    {
        (int band, double along) = Locate(age);
        TensorPrimitives.MultiplyAdd(errors[band], times * (1 - along), logs, logs);
        TensorPrimitives.MultiplyAdd(errors[band + 1], times * along, logs, logs);
    }

    private (int Band, double Along) Locate(double age)
    {
        double log = Math.Max(middles[0], Math.Log(Math.Min(age, oldest)));
        int band = 0;
        while (band + 2 < middles.Length && log > middles[band + 1])
        {
            band++;
        }

        return (band, (log - middles[band]) / (middles[band + 1] - middles[band]));
    }
}
