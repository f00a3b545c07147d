namespace AggregationService.Core.Algorithms.Parts;

/// <summary>Medians and ranks without a whole sort. Each method reorders the values that it is given.</summary>
internal static class OrderStatistics
{
    /// <summary>Where two values share the middle, their mean.</summary>
    public static double Median(Span<double> values)
    {
        var half = values.Length / 2;
        var upper = Select(values, half);
        return values.Length % 2 == 1 ? upper : (Lanes.Max(values[..half]) + upper) / 2;
    }

    /// <summary>The value of this rank, counted from 0, with none larger left before it. Hoare's "Find".</summary>
    public static double Select(Span<double> values, int rank)
    {
        var first = 0;
        var last = values.Length - 1;
        while (first < last)
        {
            var pivot = values[rank];
            var left = first;
            var right = last;
            while (left <= right)
            {
                while (values[left] < pivot)
                {
                    left++;
                }

                while (values[right] > pivot)
                {
                    right--;
                }

                if (left <= right)
                {
                    (values[left], values[right]) = (values[right], values[left]);
                    left++;
                    right--;
                }
            }

            first = right < rank ? left : first;
            last = rank < left ? right : last;
        }

        return values[rank];
    }
}
