using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Monitoring.Exposure;

/// <summary>Cuts a system's running time into a stretch of exposure for each component that ages.</summary>
/// <remarks>Stretches end where the level changes. <see cref="KeyedExposure{TKey}"/> cuts them by other keys.</remarks>
public abstract class ExposureObserver : TimelineObserver
{
    private readonly Baseline[] baselines;

    private protected ExposureObserver(Fleet fleet, IReadOnlyList<Baseline> baselines)
    {
        Fleet = fleet;
        this.baselines = [.. baselines];
    }

    private protected Fleet Fleet { get; }

    public override void Exposed(SystemState state, Duration length)
    {
        int outCount = state.OutCount;
        foreach (int component in state.InSet)
        {
            if (state.PaceOf(component) is > 0 and double pace)
            {
                Duration age = state.AgeOf(component);
                Gather(
                    state,
                    new Stretch(Fleet, baselines[component], component, outCount, state.At, age, length, pace)
                );
            }
        }
    }

    /// <param name="state">The system as the stretch begins.</param>
    private protected abstract void Gather(SystemState state, in Stretch stretch);
}
