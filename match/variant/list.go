package variant

import (
	"context"
	"fmt"
)

func (f *Files) readList(_ context.Context) (list, error) {
	text, err := f.open(f.VCF, f.VCFName)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.VCFName, err)
	}
	defer text.Close()
	records := newRecordList(f)
	if err := scanVCF(text, records.takeHeader, records.take); err != nil {
		return nil, fmt.Errorf("%s: %w", f.VCFName, err)
	}
	return records, nil
}
