namespace AggregationService.Core.Learning;

/// <summary>A target's place in the calendar's cycle, such as its day of the week. The default is no cycle.</summary>
/// <param name="Phase">From 0, and below the period.</param>
/// <param name="Period">The number of phases.</param>
internal readonly record struct Season(int Phase, int Period);
