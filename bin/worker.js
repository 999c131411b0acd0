require('./load.js').load().work();
