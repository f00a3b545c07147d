using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Rows;

namespace AggregationService.Core.Panels.Teaching;

/// <summary>An outcome as it was known at an origin.</summary>
/// <param name="First">Its first value since it was last withdrawn.</param>
/// <param name="Latest">Its latest value.</param>
/// <param name="IsMarkedFinal">Whether one of those reports said that it is final.</param>
internal readonly record struct Lesson(double[] First, double[] Latest, bool IsMarkedFinal)
{
    /// <summary>Null if no outcome was known then.</summary>
    /// <param name="vintages">All that have been reported.</param>
    /// <param name="target">Their target.</param>
    /// <param name="origin">The origin that is to learn.</param>
    /// <param name="calendar">The panel's calendar.</param>
    /// <param name="isHeld">
    /// Whether the target is still being forecast, so that only a dated report is believed.
    /// </param>
    public static Lesson? At(Vintage[] vintages, Moment target, Moment origin, PanelCalendar calendar, bool isHeld)
    {
        Lesson? lesson = null;
        foreach (var vintage in vintages)
        {
            if ((isHeld && vintage.AsOf is null) || !calendar.IsKnown(target, vintage.AsOf, origin))
            {
                continue;
            }

            var isFinal = vintage.IsFinal || lesson?.IsMarkedFinal == true;
            lesson = vintage.IsVoid ? null : new Lesson(lesson?.First ?? vintage.Value, vintage.Value, isFinal);
        }

        return lesson;
    }
}
